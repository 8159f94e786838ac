//! The overlay's look, and the rows that edit one setting each.
//!
//! A row shows the value in force, and sets the view's own only when the user changes it.

use std::ops::RangeInclusive;

use egui::{
    Align, Area, Button, CollapsingHeader, Color32, Context, CornerRadius, Frame, Id, Layout,
    Margin, Rect, Response, RichText, Sense, Shadow, Slider, Stroke, Style, Theme, Ui, UiBuilder,
    Vec2, vec2,
};
use glam::DVec3;

use crate::Color;
use crate::setting::{Choice, tidy};
use crate::viewer::bindings::{Action, key_of};
use crate::viewer::state::State;

/// The width of a row's label.
const NAME_WIDTH: f32 = 80.0;

pub(super) fn set_style(style: &mut Style, theme: Theme) {
    let visuals = &mut style.visuals;
    let (ground, text, button, chosen) = match theme {
        Theme::Dark => (
            Color32::from_rgb(24, 26, 31),
            215,
            Color32::from_rgb(50, 54, 63),
            Color32::from_rgb(47, 100, 170),
        ),
        Theme::Light => (
            Color32::from_rgb(246, 247, 249),
            25,
            Color32::from_rgb(221, 224, 230),
            Color32::from_rgb(165, 203, 250),
        ),
    };
    (visuals.window_fill, visuals.selection.bg_fill) = (ground, chosen);
    visuals.selection.stroke.color = visuals.widgets.active.fg_stroke.color;
    (visuals.widgets.inactive.bg_fill, visuals.widgets.inactive.weak_bg_fill) = (button, button);
    visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(text);
    visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(text);
    (visuals.weak_text_alpha, visuals.indent_has_left_vline, visuals.slider_trailing_fill) =
        (0.68, false, true);
    visuals.popup_shadow = Shadow::NONE;
    style.interaction.selectable_labels = false;
    (style.spacing.item_spacing, style.spacing.slider_width, style.spacing.indent) =
        (vec2(5.0, 4.0), 104.0, 14.0);
    style.spacing.button_padding = vec2(6.0, 2.0);
    style.interaction.tooltip_delay = 0.25;
    // A scroll bar shows that there is more, even when the pointer is elsewhere.
    style.spacing.scroll.dormant_handle_opacity = 0.6;
    // Each step of a fade, and each blink, would cost a redraw.
    (style.animation_time, style.visuals.text_cursor.blink) = (0.0, false);
}

pub(super) fn area(name: impl std::hash::Hash + std::fmt::Debug) -> Area {
    Area::new(Id::unique(name)).fade_in(false).movable(false)
}

/// Shows an area whose place depends on its size. egui places it by the size that it last had, so
/// after a change it must be laid out again, or it would hang over the window's edge.
pub(super) fn show_floating(context: &Context, area: Area, add: impl FnOnce(&mut Ui)) {
    let id = area.layer().id;
    let size = || context.memory(|it| it.area_rect(id)).map(|it| it.size());
    let before = size();
    area.show(context, add);
    if size() != before {
        context.request_discard("an area has changed its size");
        context.request_repaint();
    }
}

/// The background and border of any floating element.
pub(super) fn card(ui: &Ui) -> Frame {
    let fill = ui.visuals().window_fill;
    let stroke = Stroke::new(1.0, ui.visuals().widgets.inactive.bg_fill);
    Frame::new()
        .fill(fill)
        .stroke(stroke)
        .corner_radius(CornerRadius::same(6))
        .inner_margin(Margin::symmetric(10, 6))
}

/// A bar or a panel, which fills `rect` whatever it holds.
pub(super) fn dock(
    context: &Context,
    name: &str,
    rect: Rect,
    margin: Vec2,
    add: impl FnOnce(&mut Ui),
) {
    area(name).fixed_pos(rect.min).constrain(false).show(context, |ui| {
        ui.allocate_rect(rect, Sense::hover());
        ui.set_clip_rect(rect);
        let rim = Stroke::new(1.0, ui.visuals().widgets.inactive.bg_fill);
        ui.painter().rect(
            rect.expand(0.5),
            0,
            ui.visuals().window_fill,
            rim,
            egui::StrokeKind::Inside,
        );
        let inner =
            Rect::from_min_size(rect.min + margin, (rect.size() - 2.0 * margin).max(Vec2::ZERO));
        add(&mut ui.new_child(UiBuilder::new().max_rect(inner)));
    });
}

/// Some rows under a heading that folds them away.
pub(super) fn group(ui: &mut Ui, heading: &str, starts_open: bool, add: impl FnOnce(&mut Ui)) {
    let header = CollapsingHeader::new(RichText::new(heading).size(14.0).strong());
    header.default_open(starts_open).show_unindented(ui, add);
    ui.separator();
}

/// One of several options, which looks like a button whether or not it is chosen.
pub(super) fn chip(ui: &mut Ui, is_chosen: bool, text: &str) -> Response {
    ui.add(Button::selectable(is_chosen, text).frame_when_inactive(true))
}

/// `words`, and the key that does the same.
pub(super) fn tip(words: &str, action: Action) -> String {
    match key_of(action) {
        "" => words.into(),
        key => format!("{words} ({key})"),
    }
}

pub(super) fn action_button(
    ui: &mut Ui,
    state: &mut State,
    name: &str,
    words: &str,
    action: Action,
) {
    if ui.button(name).on_hover_text(tip(words, action)).clicked() {
        state.act(action);
    }
}

/// A line of a menu, with its key. It is lit if it `is_on`.
pub(super) fn item(ui: &mut Ui, state: &mut State, name: &str, is_on: bool, action: Action) {
    if action.is_offered()
        && ui.add(Button::new(name).selected(is_on).shortcut_text(key_of(action))).clicked()
    {
        state.act(action);
    }
}

pub(super) fn swatch(ui: &mut Ui, [r, g, b]: [u8; 3]) {
    let (square, _) = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover());
    let rim = ui.visuals().widgets.noninteractive.bg_stroke;
    ui.painter().rect(square, 2, Color32::from_rgb(r, g, b), rim, egui::StrokeKind::Outside);
}

pub(super) fn row<R>(ui: &mut Ui, name: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let whole = ui.horizontal_top(|ui| {
        ui.allocate_ui_with_layout(
            vec2(NAME_WIDTH, 18.0),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_width(NAME_WIDTH);
                ui.add(egui::Label::new(RichText::new(name).weak()).truncate());
            },
        );
        ui.horizontal(add).inner
    });
    whole.inner
}

/// Options side by side. Returns the new choice, if another was clicked.
pub(super) fn chips<T: Clone + PartialEq>(
    ui: &mut Ui,
    now: &T,
    options: &[(T, &str)],
) -> Option<T> {
    let gap = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 2.0);
    let mut picked: Option<T> = None;
    for (value, name) in options {
        if chip(ui, value == now, name).clicked() && value != now {
            picked = Some(value.clone());
        }
    }
    ui.spacing_mut().item_spacing.x = gap;
    picked
}

/// A row of those, which wraps.
pub(super) fn pick_among<T: Clone + PartialEq>(
    ui: &mut Ui,
    name: &str,
    now: T,
    options: &[(T, &str)],
) -> Option<T> {
    row(ui, name, |ui| ui.horizontal_wrapped(|ui| chips(ui, &now, options)).inner)
}

/// Likewise of all a setting's values, by their own names.
pub(super) fn pick<T: Choice>(ui: &mut Ui, name: &str, now: T) -> Option<T> {
    let names: Vec<String> = T::ALL.iter().map(T::to_string).collect();
    let options: Vec<(T, &str)> =
        T::ALL.iter().copied().zip(names.iter().map(String::as_str)).collect();
    pick_among(ui, name, now, &options)
}

pub(super) fn choice<T: Choice>(ui: &mut Ui, name: &str, slot: &mut Option<T>, now: T) {
    *slot = pick(ui, name, now).or(*slot);
}

pub(super) fn switch(ui: &mut Ui, name: &str, slot: &mut Option<bool>, mut is_on: bool) {
    if ui.checkbox(&mut is_on, name).changed() {
        *slot = Some(is_on);
    }
}

pub(super) fn slider(value: &mut f64, range: RangeInclusive<f64>) -> Slider<'_> {
    // Values are shown to three digits of the range. A file's value may lie outside the range, and
    // must not be changed by being shown.
    let coarse = (range.end() - range.start()) * 1e3;
    Slider::new(value, range)
        .clamping(egui::SliderClamping::Never)
        .custom_formatter(move |it, _| tidy(it, coarse).to_string())
}

pub(super) fn number(
    ui: &mut Ui,
    name: &str,
    slot: &mut Option<f64>,
    mut now: f64,
    range: RangeInclusive<f64>,
) {
    row(ui, name, |ui| {
        let is_wide = *range.start() > 0.0 && range.end() / range.start() > 100.0;
        if ui.add(slider(&mut now, range).logarithmic(is_wide)).changed() {
            *slot = Some(now);
        }
        undo(ui, slot);
    });
}

pub(super) fn color_button(ui: &mut Ui, now: Color) -> Option<Color> {
    let mut bytes = now.to_bytes();
    let is_changed = ui.color_edit_button_srgb(&mut bytes).changed();
    // Three decimals tell every byte from the next, and keep the printed command short.
    is_changed.then(|| bytes.map(|it| (f32::from(it) / 0.255).round() / 1000.0).into())
}

pub(super) fn color<T: From<Color> + Copy>(
    ui: &mut Ui,
    name: &str,
    slot: &mut Option<T>,
    now: Color,
) {
    row(ui, name, |ui| {
        *slot = color_button(ui, now).map(T::from).or(*slot);
        undo(ui, slot);
    });
}

/// A button that clears the view's override, so that the file's value applies. It shows only if
/// there is an override.
pub(super) fn undo<T>(ui: &mut Ui, slot: &mut Option<T>) {
    if slot.is_some() && ui.small_button("reset").on_hover_text("As the file has it").clicked() {
        *slot = None;
    }
}

/// `scale` is the size of the point's surroundings, which sets the drag speed and the rounding.
pub(super) fn vector(ui: &mut Ui, name: &str, point: &mut DVec3, scale: f64) {
    row(ui, name, |ui| {
        ui.spacing_mut().interact_size.x = 62.0;
        for axis in 0..3 {
            if ui.add(egui::DragValue::new(&mut point[axis]).speed(scale / 100.0)).changed() {
                point[axis] = tidy(point[axis], scale * 100.0);
            }
        }
    });
}
