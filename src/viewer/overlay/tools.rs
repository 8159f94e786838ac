//! The bars below the toolbar, one for each tool that is in use.

use egui::{Context, Frame, Margin, Rect, RichText, Ui};

use super::icons::{self, IconButton};
use super::widgets::{area, show_floating};
use super::{measuring, section, versions};
use crate::Preset;
use crate::setting::tidy;
use crate::viewer::bindings::{Action, Tool};
use crate::viewer::session::Change;
use crate::viewer::state::State;

const MARGIN: Margin = Margin::symmetric(8, 5);

/// Where the panel leaves less than this, the bars wait for it to close.
const NARROWEST: f32 = 220.0;

/// About how high they are together. The model is fitted below that.
pub(super) fn height(state: &State) -> f32 {
    let bars = [
        (state.session.walk.is_some(), 2.0),
        (state.session.view.section.is_some(), 1.0),
        (state.has(Tool::Ruler), 2.0),
        (state.has_two_versions(), 2.0 + 0.75 * state.document.changes.len().min(5) as f32),
    ];
    bars.into_iter().filter(|it| it.0).map(|(_, rows)| 6.0 + 24.0 * rows).sum()
}

/// Returns what they leave of `free`.
pub(super) fn show(context: &Context, state: &mut State, mut free: Rect) -> Rect {
    let width = (free.width() - MARGIN.sum().x).max(0.0);
    // A bar returns whether it was closed.
    let bar = |ui: &mut Ui, state: &mut State, name: &str, add: fn(&mut Ui, &mut State)| {
        let fill = ui.visuals().window_fill;
        let shown = Frame::new().fill(fill).inner_margin(MARGIN).show(ui, |ui| {
            ui.set_width(width);
            ui.spacing_mut().item_spacing.y = 4.0;
            ui.horizontal_wrapped(|ui| {
                let is_closed = ui
                    .add(IconButton::new(icons::CLOSE, &format!("Close {name}")))
                    .on_hover_text("Close")
                    .clicked();
                ui.label(RichText::new(name).strong());
                add(ui, state);
                is_closed
            })
        });
        shown.inner.inner
    };
    if height(state) == 0.0 || width < NARROWEST {
        return free;
    }
    let mut bottom = free.top();
    show_floating(context, area("tools").fixed_pos(free.min).constrain(false), |ui| {
        ui.set_clip_rect(free);
        ui.spacing_mut().item_spacing.y = 0.0;
        if state.has_two_versions() {
            Frame::new().fill(ui.visuals().window_fill).inner_margin(MARGIN).show(ui, |ui| {
                ui.set_width(width);
                ui.spacing_mut().item_spacing.y = 4.0;
                versions::show(ui, state, free.height() / 4.0);
            });
        }
        if state.session.walk.is_some() && bar(ui, state, "Walking", walking) {
            state.act(Action::Walk);
        }
        if state.session.view.section.is_some() && bar(ui, state, "Cut", section::bar) {
            state.session.view.section = None;
        }
        if state.has(Tool::Ruler) && bar(ui, state, "Measuring", measuring::bar) {
            state.act(Action::Toggle(Tool::Ruler));
        }
        bottom = ui.min_rect().bottom();
    });
    free.min.y = bottom.min(free.max.y);
    free
}

fn walking(ui: &mut Ui, state: &mut State) {
    let (digits, Some(walk)) = (state.digits(), &state.session.walk) else { return };
    ui.label(format!(
        "at {} a second",
        digits.labelled(tidy(walk.speed, walk.speed * 1e5).to_string())
    ));
    if ui.button("See the plan").on_hover_text("Look from above, to pick a place").clicked() {
        state.act_quietly(Action::Change(Change::LookFrom(Preset::Top)));
    }
    ui.end_row();
    ui.weak("Double-click a floor to stand there. W A S D move, Q and E sink and rise, a drag looks around, and the wheel sets the speed.");
}
