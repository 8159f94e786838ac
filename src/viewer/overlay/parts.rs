//! The panel's list of a scene's parts, each of which can be hidden or brought into view.

use egui::{Align, Layout, ScrollArea, TextWrapMode, Ui};

use super::status::counted;
use crate::scene::Parts;
use crate::viewer::state::State;

const ROW_HEIGHT: f32 = 18.0;

pub(super) fn show(ui: &mut Ui, State { session, .. }: &mut State) {
    let objects = &session.shown().objects;
    let (before, mut fitted) = (session.hidden_parts(), None);
    let (all, mut hidden) = (0..objects.len() as u32, before.clone());
    ui.horizontal(|ui| {
        if ui.button("Show all").clicked() {
            hidden.clear();
        }
        ui.weak("Right-click a part to see it alone.");
    });
    let height = ui.ctx().content_rect().height() / 2.0;
    let list = ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .auto_shrink([false, true]);
    // Only the rows in sight are laid out, since a scene may have half a million.
    list.show_rows(ui, ROW_HEIGHT, objects.len(), |ui, rows| {
        for (part, object) in (rows.start as u32..).zip(&objects[rows]) {
            let size = egui::vec2(ui.available_width() - 12.0, ROW_HEIGHT);
            ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
                if ui.small_button("fit").on_hover_text("Bring this part into view").clicked() {
                    fitted = Some(part);
                }
                ui.weak(counted(object.mesh.0.primitives() as u64, object.mesh.0.topology));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
                    let response = ui.checkbox(
                        &mut !hidden.contains(&part),
                        format!("[{part}] {}", object.label()),
                    );
                    if response.secondary_clicked() {
                        hidden = all.clone().filter(|it| *it != part).collect();
                    } else if response.changed() && !hidden.remove(&part) {
                        hidden.insert(part);
                    }
                });
            });
        }
    });
    if hidden != before {
        session.view.hide =
            (!hidden.is_empty()).then(|| Parts::numbered(hidden.into_iter().collect()));
    }
    if let Some(fitted) = fitted {
        session.fit(|part| part == fitted);
    }
}
