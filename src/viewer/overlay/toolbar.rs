//! The toolbar, and its menus.

use egui::{Align, Button, Context, Layout, Popup, Rect, Response, ScrollArea, Ui, vec2};

use super::appearance::offered_shows;
use super::icons::{self, Icon, IconButton};
use super::widgets::{dock, item, tip};
use crate::viewer::bindings::{Action, Errand, Tool};
use crate::viewer::session::Change;
use crate::viewer::state::{State, Tab};
use crate::{Look, Mode, Preset};

pub(super) const HEIGHT: f32 = 36.0;

/// From these widths on, the tools have their names beside them, and then the lighting terms too.
const NAMED_FROM: [f32; 2] = [790.0, 1030.0];
/// In a narrower bar, sharing and then the lighting terms are only in the menus.
const SHARE_FROM: f32 = 430.0;
const TERMS_FROM: f32 = 400.0;

fn terms(state: &State) -> [(Icon, &'static str, bool, Action); 3] {
    let terms = state.session.view.resolved().terms;
    [
        (icons::AMBIENT, "Ambient", terms.ambient, Action::Change(Change::Ambient)),
        (icons::DIFFUSE, "Diffuse", terms.diffuse, Action::Change(Change::Diffuse)),
        (icons::SPECULAR, "Specular", terms.specular, Action::Change(Change::Specular)),
    ]
}

struct Bar<'a> {
    ui: &'a mut Ui,
    state: &'a mut State,
    has_labels: bool,
    /// Of a button with no label.
    width: f32,
}

impl Bar<'_> {
    fn button(&mut self, icon: Icon, name: &str, is_on: bool) -> Response {
        self.ui.add(IconButton {
            icon,
            name,
            has_label: self.has_labels,
            is_on,
            size: vec2(self.width, 28.0),
        })
    }

    fn tool(&mut self, icon: Icon, name: &str, words: &str, is_on: bool, action: Action) {
        if self.button(icon, name, is_on).on_hover_text(tip(words, action)).clicked() {
            self.state.act_quietly(action);
        }
    }

    fn menu(&mut self, button: Response, words: &str, add: fn(&mut Ui, &mut State)) {
        let height = self.ui.ctx().content_rect().height() - HEIGHT - 24.0;
        Popup::menu(&button.on_hover_text(words)).show(|ui| {
            ui.set_min_width(170.0);
            // Or a scroll bar would lie on the keys' names.
            ui.spacing_mut().scroll.floating_allocated_width = 8.0;
            ScrollArea::vertical()
                .max_height(height)
                .min_scrolled_height(height)
                .show(ui, |ui| add(ui, self.state));
        });
    }

    fn named_menu(&mut self, icon: Icon, name: &str, words: &str, add: fn(&mut Ui, &mut State)) {
        let button = self.button(icon, name, false);
        self.menu(button, words, add);
    }

    fn gap(&mut self) {
        self.ui.add(egui::Separator::default().spacing(7.0).shrink(5.0));
    }
}

pub(super) fn show(context: &Context, state: &mut State, rect: Rect) {
    let [has_labels, names_terms] = NAMED_FROM.map(|it| rect.width() >= it);
    let (has_terms, share) = (rect.width() >= TERMS_FROM, Action::Ask(Errand::Share));
    let has_share = share.is_offered() && rect.width() >= SHARE_FROM;
    let last = 2.0 + f32::from(has_share);
    // Buttons with no labels take what room there is, for the sake of fingers.
    let count = 8.0 + 3.0 * f32::from(has_terms) + last;
    let width =
        if has_labels { 26.0 } else { ((rect.width() - 44.0) / count).floor().clamp(26.0, 40.0) };
    dock(context, "toolbar", rect, vec2(4.0, 4.0), |ui| {
        ui.spacing_mut().item_spacing.x = if has_labels { 3.0 } else { 0.0 };
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let mut bar = Bar { ui, state, has_labels, width };
            bar.tool(
                icons::OPEN,
                "Open",
                "Open a model",
                false,
                Action::Ask(Errand::OpenDialog(false)),
            );
            let more = bar.ui.add(IconButton {
                size: vec2(14.0, 28.0),
                ..IconButton::new(icons::DOWN, "Recent")
            });
            bar.menu(more, "Recent files, and adding one to the scene", files);
            bar.named_menu(icons::SAVE, "Save", "Save the picture, or copy its command", saving);
            bar.gap();
            bar.tool(
                icons::FIT,
                "Fit",
                "Fit all that is visible",
                false,
                Action::Change(Change::FitVisible),
            );
            bar.named_menu(icons::VIEWS, "Views", "Sides, cameras and viewpoints", views);
            bar.tool(
                icons::WALK,
                "Walk",
                "Walk through the model",
                bar.state.session.walk.is_some(),
                Action::Walk,
            );
            bar.gap();
            bar.named_menu(icons::LOOK, "Look", "The look, and what colours stand for", looks);
            bar.has_labels = names_terms;
            for (icon, name, is_on, action) in terms(bar.state).into_iter().filter(|_| has_terms) {
                bar.tool(icon, name, &format!("{name} light"), is_on, action);
            }
            bar.has_labels = has_labels;
            bar.gap();
            section(&mut bar);
            let is_measuring = bar.state.has(Tool::Ruler);
            bar.tool(
                icons::MEASURE,
                "Measure",
                "Measure a distance, an angle or a diameter",
                is_measuring,
                Action::Toggle(Tool::Ruler),
            );
            // In a window that is too narrow for both ends, the last buttons follow the others out of it.
            let spare = bar.ui.available_width()
                - last * width
                - (last - 1.0) * bar.ui.spacing().item_spacing.x;
            bar.ui.add_space(spare.max(0.0));
            bar.has_labels = false;
            if has_share {
                bar.tool(
                    icons::SHARE,
                    "Share",
                    "Write one HTML file that shows this in any browser",
                    false,
                    share,
                );
            }
            for (icon, words, tool) in [
                (icons::HELP, "Keys and gestures", Tool::Help),
                (icons::PANEL, "Side panel", Tool::Panel),
            ] {
                bar.tool(icon, tool.name(), words, bar.state.has(tool), Action::Toggle(tool));
            }
        });
    });
}

fn section(bar: &mut Bar) {
    let is_on = bar.state.session.view.section.is_some();
    let words = tip("Cut the model open", Action::Change(Change::NextSection));
    if bar.button(icons::SECTION, "Section", is_on).on_hover_text(words).clicked() {
        let session = &mut bar.state.session;
        // Across the axis that the camera looks along most, so that the cut is in plain sight.
        let axis = glam::DVec3::AXES[session.camera().axes().z_axis.abs().max_position()];
        session.view.section = (!is_on).then(|| session.section_across(axis));
    }
}

fn files(ui: &mut Ui, state: &mut State) {
    item(ui, state, "Open…", false, Action::Ask(Errand::OpenDialog(false)));
    item(ui, state, "Add to the scene…", false, Action::Ask(Errand::OpenDialog(true)));
    item(ui, state, "Read again", false, Action::Ask(Errand::Reload));
    item(ui, state, "Next in the folder", false, Action::Ask(Errand::StepFiles(1)));
    item(
        ui,
        state,
        "Keep the camera",
        state.session.keeps_camera,
        Action::Change(Change::KeepCamera),
    );
    if !state.document.recent.is_empty() {
        ui.separator();
    }
    for (number, [name, folder]) in state.document.recent.clone().into_iter().enumerate() {
        if ui.add(Button::new(name).truncate()).on_hover_text(folder).clicked() {
            state.act(Action::Ask(Errand::OpenRecent(number)));
        }
    }
}

fn saving(ui: &mut Ui, state: &mut State) {
    for (name, errand) in [
        ("Save the picture", Errand::Screenshot),
        ("Save it with its camera", Errand::SaveCamera),
        ("Share as a web page", Errand::Share),
        ("Copy its command", Errand::CopyCommand),
        ("Add it as a test", Errand::AppendCase),
    ] {
        item(ui, state, name, false, Action::Ask(errand));
    }
}

fn views(ui: &mut Ui, state: &mut State) {
    use Preset::*;
    let sides = [
        (Front, "Front"),
        (Back, "Back"),
        (Right, "Right"),
        (Left, "Left"),
        (Top, "Top"),
        (Bottom, "Bottom"),
        (Iso, "Isometric"),
    ];
    for (preset, name) in sides {
        item(ui, state, name, false, Action::Change(Change::LookFrom(preset)));
    }
    item(ui, state, "As at the start", false, Action::Change(Change::ResetCamera));
    ui.separator();
    item(
        ui,
        state,
        "Parallel projection",
        state.session.camera().ortho,
        Action::Change(Change::Projection),
    );
    item(ui, state, "Turntable", state.session.is_turning, Action::Change(Change::Turntable));
    ui.separator();
    item(ui, state, "Keep this viewpoint", false, Action::Change(Change::KeepViewpoint));
    let (viewpoints, here, mut picked) =
        (&state.session.viewpoints, state.session.viewpoint(), None);
    for (number, viewpoint) in viewpoints.all().enumerate() {
        let button = Button::new(&viewpoint.name).selected(here == Some(number)).truncate();
        picked = picked.or(ui.add(button).clicked().then_some(number));
    }
    if viewpoints.has_kept() && ui.button("Forget the kept ones").clicked() {
        state.session.viewpoints.forget_kept();
    }
    if let Some(notice) = picked.and_then(|it| state.session.go_to_viewpoint(it)) {
        state.tell(format!("{notice}; PageUp and PageDown step through them"));
    }
}

fn looks(ui: &mut Ui, state: &mut State) {
    let now = state.session.effective();
    let is_classic = now.look == Look::Classic;
    for (name, is_on, look) in
        [("Studio", !is_classic, Look::Studio2), ("Classic", is_classic, Look::Classic)]
    {
        if ui.add(Button::new(name).selected(is_on).shortcut_text("L")).clicked() {
            state.session.choose_look(look);
        }
    }
    ui.separator();
    if ui.ctx().content_rect().width() < TERMS_FROM {
        terms(state)
            .into_iter()
            .for_each(|(_, name, is_on, action)| item(ui, state, name, is_on, action));
    }
    item(ui, state, "Edges", now.mode == Some(Mode::Edges), Action::Change(Change::Edges));
    item(ui, state, "Grid", now.grid, Action::Change(Change::Grid));
    if !state.session.scene.fixtures.joints.is_empty()
        && ui.add(Button::new("Skeleton").selected(now.skeleton)).clicked()
    {
        state.session.view.skeleton = Some(!now.skeleton);
    }
    for tool in [Tool::Axes, Tool::Box] {
        item(ui, state, tool.name(), state.has(tool), Action::Toggle(tool));
    }
    ui.separator();
    ui.weak("Colour by");
    for (show, name) in offered_shows(state).into_iter().flat_map(|it| it.1) {
        if ui.add(Button::new(name).selected(now.show == show)).clicked() {
            state.session.color_by(show);
        }
    }
    ui.separator();
    if ui.button("More…").clicked() {
        state.turn_to(Tab::View);
    }
}
