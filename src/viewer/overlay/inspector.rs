//! The card beside the pointer that tells what its pixel shows.

use egui::{Align2, Context, Grid, Label, Order, Rect, RichText, vec2};

use super::pen::point_of;
use super::widgets::{area, card, show_floating, swatch};
use crate::viewer::state::State;
use crate::viewer::state::readings::Row;

/// The space that the card needs: more than its usual size plus its distance from the pointer.
const ROOM: [f32; 2] = [300.0, 300.0];

pub(super) fn show(context: &Context, state: &mut State, free: Rect) {
    let Some(place) = state.hover else { return };
    let (inspection, pointer) = (state.inspect(place), point_of(context, place));
    let side = |axis: usize| {
        if pointer[axis] + ROOM[axis] > free.max[axis] {
            egui::Align::Max
        } else {
            egui::Align::Min
        }
    };
    let pivot = Align2([side(0), side(1)]);
    let beside = area("inspector").pivot(pivot).fixed_pos(pointer - pivot.to_sign() * 16.0);
    show_floating(context, beside.order(Order::Foreground).interactable(false), |ui| {
        card(ui).show(ui, |ui| {
            Grid::new("inspection").spacing(vec2(10.0, 0.0)).show(ui, |ui| {
                for Row { name, value, swatch: color } in inspection.0 {
                    ui.add(Label::new(RichText::new(name).weak()).extend());
                    ui.horizontal(|ui| {
                        color.into_iter().for_each(|it| swatch(ui, it));
                        ui.add(Label::new(value).extend());
                    });
                    ui.end_row();
                }
            });
        });
    });
}
