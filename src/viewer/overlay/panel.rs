//! The side panel. All that it changes in the picture is a view flag.

use egui::{CollapsingHeader, Context, Frame, Rect, RichText, ScrollArea, Theme, Ui, pos2};
use glam::DVec3;

use super::widgets::{
    PANEL_WIDTH, area, choice, color, menu, number, pick, row, slider, switch, undo,
};
use super::{lights, look, parts};
use crate::scene::motion::KnobState;
use crate::setting::tidy;
use crate::viewer::bindings::{Action, Tool, key_of};
use crate::viewer::session::{Change, Session};
use crate::viewer::state::State;
use crate::{Material, Mode, Shade, Shading};

const MARGIN: i8 = 8;

/// A heading, whether it starts open, and what is under it.
type Group = (&'static str, bool, fn(&mut Ui, &mut State));

const GROUPS: [Group; 11] = [
    ("Timeline", true, timeline),
    ("File", true, look::contents),
    ("Look", true, look::look),
    ("Shading", true, shading),
    ("Scene", true, scene),
    ("Material", false, material),
    ("Lights", false, lights::show),
    ("Section", false, section),
    ("Parts", false, parts::show),
    ("Backend", false, backend),
    ("Window", false, window),
];

pub(super) fn show(context: &Context, state: &mut State, free: Rect) {
    let session = &state.session;
    let has_time = session.timing().is_some() || !knobs_of(session).is_empty();
    let has_contents = look::has_contents(state);
    let applies = |group: &&Group| match group.0 {
        "Timeline" => has_time,
        "File" => has_contents,
        _ => true,
    };
    let panel = area("panel").fixed_pos(pos2(free.max.x - PANEL_WIDTH, 0.0)).constrain(false);
    panel.show(context, |ui| {
        Frame::new().fill(ui.visuals().window_fill).inner_margin(MARGIN).show(ui, |ui| {
            let margins = 2.0 * f32::from(MARGIN);
            ui.set_width(PANEL_WIDTH - margins);
            ui.set_height((free.height() - margins).max(0.0));
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                for (heading, is_open, add) in GROUPS.iter().filter(applies) {
                    let header = CollapsingHeader::new(RichText::new(*heading).size(14.5).strong());
                    header.default_open(*is_open).show_unindented(ui, |ui| add(ui, state));
                    ui.separator();
                }
            });
        });
    });
}

fn knobs_of(session: &Session) -> Vec<KnobState> {
    session.scene.knobs.as_ref().map(|it| it.knobs(&session.view)).unwrap_or_default()
}

fn timeline(ui: &mut Ui, State { session, .. }: &mut State) {
    let clips = session.scene.animation.as_ref().map(|it| it.summaries()).unwrap_or_default();
    if clips.len() > 1 {
        let name = |index: usize| format!("[{index}] {}", clips[index].name);
        let names = clips.iter().map(|it| it.name.as_str());
        let chosen =
            session.view.animation.as_ref().and_then(|it| it.among("animation", names).ok());
        let mut chosen = chosen.unwrap_or(0);
        let list = egui::ComboBox::from_id_salt("animation").width(200.0).truncate();
        if row(ui, "Animation", |ui| list.show_index(ui, &mut chosen, clips.len(), name)).changed()
        {
            session.view.animation = Some((chosen as u32).into());
            (session.view.time, session.view.frame) = (None, Some(0));
        }
    }
    if let Some(timing) = session.timing() {
        ui.horizontal(|ui| {
            let play = egui::Button::new(if session.is_playing { "Pause" } else { "Play" });
            if ui.add_sized([72.0, 18.0], play).clicked() {
                session.change(Change::PlayOrPause);
            }
            let mut frame = timing.frame_at(&session.view);
            if ui
                .add(
                    egui::Slider::new(&mut frame, 0..=timing.frames - 1)
                        .clamping(egui::SliderClamping::Edits),
                )
                .changed()
            {
                session.go_to_frame(frame);
            }
            ui.weak(format!("{:.2} s", session.view.seconds(timing.frames_a_second)));
        });
    }
    let mut held = session.view.knobs.clone().unwrap_or_default();
    for KnobState { name, value, range } in knobs_of(session) {
        let before = held.iter().find(|it| it.0 == name).map(|it| it.1);
        let mut slot = before;
        number(ui, &name, &mut slot, value, range);
        if slot != before {
            held.retain(|it| it.0 != name);
            held.extend(slot.map(|value| (name, value)));
        }
    }
    session.view.knobs = Some(held).filter(|it| !it.is_empty());
}

/// The material that the panel shows for the whole scene: that of its first part.
fn first_material(session: &Session) -> Material {
    session.shown().objects.first().map(|it| (*it.material).clone()).unwrap_or_default()
}

fn shading(ui: &mut Ui, State { session, .. }: &mut State) {
    let own = session.shown().objects.first().map(|it| it.style.clone()).unwrap_or_default();
    let (now, view) = (session.effective(), &mut session.view);
    let own_mode = if own.wireframe.is_some() && now.shading.is_none() {
        Mode::Wireframe
    } else {
        Mode::Solid
    };
    choice(ui, "Draw", &mut view.mode, now.mode.unwrap_or(own_mode));
    let shown = view.show.unwrap_or(now.show);
    menu(ui, "Show", &mut view.show, shown);
    choice(
        ui,
        "Light at",
        &mut view.shading,
        now.shading.or(own.shading).unwrap_or(Shading::Phong),
    );
    choice(ui, "Highlight", &mut view.specular, now.specular);
    choice(ui, "Cull", &mut view.cull, now.cull);
    choice(ui, "Gamma", &mut view.gamma, now.gamma);
    let (mut is_smooth, mut is_by_pixel) = (None, None);
    row(ui, "Smoothing", |ui| {
        switch(ui, "Four samples", &mut is_smooth, now.aa != 1);
        switch(ui, "Lit once", &mut is_by_pixel, now.shade == Shade::Pixel);
    });
    view.aa = is_smooth.map(|it| if it { 4 } else { 1 }).or(view.aa);
    view.shade = is_by_pixel.map(|it| if it { Shade::Pixel } else { Shade::Sample }).or(view.shade);
}

fn scene(ui: &mut Ui, state: &mut State) {
    let (now, view) = (state.session.effective(), &mut state.session.view);
    color(ui, "Background", &mut view.background, now.background_color());
    if let Some(up) = pick(ui, "Up", now.up) {
        state.session.choose_up(up);
    }
    state.session.change_roll(|roll| number(ui, "Roll", roll, now.roll, -180.0..=180.0));
    state.session.change_lens(|view, camera| {
        let fov = if now.intrinsics.is_some() { camera.fov } else { now.fov };
        number(ui, "View angle", &mut view.fov, fov, 5.0..=120.0);
    });
    ui.horizontal(|ui| {
        state.session.change_lens(|view, _| switch(ui, "Parallel", &mut view.ortho, now.ortho));
        switch(ui, "Grid", &mut state.session.view.grid, now.grid);
        tool(ui, state, Tool::Axes);
        ui.checkbox(&mut state.session.is_turning, "Turntable");
    });
    ui.horizontal(|ui| [Tool::Box, Tool::Ruler, Tool::Inspector].map(|it| tool(ui, state, it)));
}

fn tool(ui: &mut Ui, state: &mut State, tool: Tool) {
    if ui.checkbox(&mut state.has(tool), tool.name()).changed() {
        state.act(Action::Toggle(tool));
    }
}

fn material(ui: &mut Ui, State { session, .. }: &mut State) {
    let (now, own, view) = (session.effective(), first_material(session), &mut session.view);
    color(ui, "Diffuse", &mut view.kd, now.kd.unwrap_or(own.diffuse));
    color(ui, "Ambient", &mut view.ka, now.ka.or(now.kd).unwrap_or(own.ambient));
    color(ui, "Specular", &mut view.ks, now.ks.unwrap_or(own.specular));
    color(ui, "Emission", &mut view.emission, now.emission.unwrap_or(own.emission));
    number(
        ui,
        "Shininess",
        &mut view.shininess,
        now.shininess.unwrap_or(own.shininess.into()),
        1.0..=1000.0,
    );
    number(ui, "Opacity", &mut view.opacity, now.opacity.unwrap_or(own.opacity.into()), 0.0..=1.0);
    if session.shown().objects.len() > 1 {
        ui.weak("These are part 0's. A change holds for every part.");
    }
}

fn section(ui: &mut Ui, State { session, .. }: &mut State) {
    row(ui, "Across", |ui| {
        let now = session.view.section.map(|it| it.normal.abs());
        let choices =
            [("off", None), ("x", Some(DVec3::X)), ("y", Some(DVec3::Y)), ("z", Some(DVec3::Z))];
        for (name, axis) in choices {
            if ui.selectable_label(now == axis, name).clicked() {
                session.view.section = axis.map(|it| session.section_across(it));
            }
        }
        if let Some(section) = &mut session.view.section
            && ui.button("Other side").clicked()
        {
            section.normal = DVec3::ZERO - section.normal;
        }
    });
    let (Some(bounds), Some(section)) = (session.shown().bounds(), &mut session.view.section)
    else {
        return;
    };
    // For an axis this is the plane's coordinate, whichever side is cut.
    let normal = section.normal.normalize();
    let along = normal * normal[normal.abs().max_position()].signum() + 0.0;
    let (middle, reach) = (along.dot(bounds.centre()), along.abs().dot(bounds.size()) / 2.0);
    let mut at = section.point.map_or(middle, |it| along.dot(it));
    row(ui, "At", |ui| {
        if ui.add(slider(&mut at, middle - reach..=middle + reach)).changed() {
            section.point = Some(along * tidy(at, reach) + 0.0);
        }
        undo(ui, &mut section.point);
    });
}

fn backend(ui: &mut Ui, state: &mut State) {
    if let Some(engine) = pick(ui, "Draw with", state.order.engine) {
        state.draw_with(engine);
    }
    if state.has_two_versions() {
        return;
    }
    let order = &mut state.order;
    order.comparison = pick(ui, "Compare", order.comparison).unwrap_or(order.comparison);
    order.other =
        pick(ui, "with", order.other).filter(|it| *it != order.engine).unwrap_or(order.other);
}

fn window(ui: &mut Ui, state: &mut State) {
    row(ui, "Theme", |ui| {
        for (name, theme) in [("dark", Theme::Dark), ("light", Theme::Light)] {
            if ui.selectable_label(ui.ctx().theme() == theme, name).clicked() {
                ui.ctx().set_theme(theme);
            }
        }
    });
    row(ui, "Files", |ui| {
        buttons(
            ui,
            state,
            &[("Open", Action::OpenDialog(false)), ("Add", Action::OpenDialog(true))],
        );
        ui.checkbox(&mut state.session.keeps_camera, "Keep camera");
    });
    let keeping = [
        ("Save", Action::Screenshot),
        ("Copy command", Action::CopyCommand),
        ("Add test", Action::AppendCase),
    ];
    row(ui, "Picture", |ui| buttons(ui, state, &keeping));
}

fn buttons(ui: &mut Ui, state: &mut State, actions: &[(&str, Action)]) {
    for &(name, action) in actions {
        if ui.button(name).on_hover_text(key_of(action)).clicked() {
            state.act(action);
        }
    }
}
