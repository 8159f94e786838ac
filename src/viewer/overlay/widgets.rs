//! The overlay's look, and the rows that edit one setting each.
//!
//! A row shows the value in force, and sets the view's own only when the user changes it.

use std::ops::RangeInclusive;

use egui::{
    Align, Area, Color32, Context, CornerRadius, Frame, Id, Layout, Margin, Shadow, Slider, Stroke,
    Style, Theme, Ui, vec2,
};
use glam::DVec3;

use crate::Color;
use crate::setting::{Choice, tidy};

/// The width of a row's label.
const NAME_WIDTH: f32 = 76.0;

pub(super) const PANEL_WIDTH: f32 = 328.0;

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
        (vec2(5.0, 4.0), 128.0, 14.0);
    // A scroll bar shows that there is more, even when the pointer is elsewhere.
    style.spacing.scroll.dormant_handle_opacity = 0.6;
    // Each step of a fade would cost a redraw.
    style.animation_time = 0.0;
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

/// A number with commas between its thousands.
pub(super) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

pub(super) fn row<R>(ui: &mut Ui, name: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let whole = ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(
            vec2(NAME_WIDTH, 18.0),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_width(NAME_WIDTH);
                ui.add(egui::Label::new(egui::RichText::new(name).weak()).truncate());
            },
        );
        add(ui)
    });
    whole.inner
}

/// A row of radio buttons. Returns the new choice, if another was clicked.
pub(super) fn pick<T: Choice>(ui: &mut Ui, name: &str, now: T) -> Option<T> {
    row(ui, name, |ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        T::ALL.iter().fold(None, |picked, &it| {
            let is_clicked = ui.selectable_label(it == now, it.to_string()).clicked();
            picked.or((is_clicked && it != now).then_some(it))
        })
    })
}

pub(super) fn choice<T: Choice>(ui: &mut Ui, name: &str, slot: &mut Option<T>, now: T) {
    *slot = pick(ui, name, now).or(*slot);
}

/// As [`choice`], for more values than a row holds.
pub(super) fn menu<T: Choice>(ui: &mut Ui, name: &str, slot: &mut Option<T>, now: T) {
    row(ui, name, |ui| {
        egui::ComboBox::from_id_salt(name).selected_text(now.to_string()).height(400.0).show_ui(
            ui,
            |ui| {
                for &value in T::ALL {
                    if ui.selectable_label(value == now, value.to_string()).clicked()
                        && value != now
                    {
                        *slot = Some(value);
                    }
                }
            },
        );
    });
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
