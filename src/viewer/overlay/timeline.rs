//! The timeline of an animation, along the bottom.

use egui::{Align, ComboBox, Context, Layout, Rect, RichText, Slider, SliderClamping, Ui, vec2};

use super::icons::{self, IconButton};
use super::widgets::{dock, tip};
use crate::viewer::bindings::Action;
use crate::viewer::session::{Change, Session};
use crate::viewer::state::State;

pub(super) const HEIGHT: f32 = 34.0;

const SPEEDS: [f64; 6] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0];

pub(super) fn show(context: &Context, state: &mut State, rect: Rect) {
    let Some(timing) = state.session.timing() else { return };
    let is_roomy = rect.width() >= 600.0;
    dock(context, "timeline", rect, vec2(6.0, 4.0), |ui| {
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let (icon, name) = if state.session.playback.is_playing {
                (icons::PAUSE, "Pause")
            } else {
                (icons::PLAY, "Play")
            };
            let (button, action) = (
                IconButton { size: vec2(28.0, 26.0), ..IconButton::new(icon, name) },
                Action::Change(Change::PlayOrPause),
            );
            if ui.add(button).on_hover_text(tip(name, action)).clicked() {
                state.act_quietly(action);
            }
            let session = &mut state.session;
            clips(ui, session, if is_roomy { 130.0 } else { 70.0 });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.checkbox(&mut session.playback.loops, "Loop");
                let speeds = ComboBox::from_id_salt("speed")
                    .width(54.0)
                    .selected_text(format!("{}×", session.playback.speed));
                let menu = speeds.show_ui(ui, |ui| {
                    SPEEDS.map(|it| {
                        ui.selectable_value(&mut session.playback.speed, it, format!("{it}×"))
                    })
                });
                menu.response.on_hover_text("Speed");
                let mut frame = timing.frame_at(&session.view);
                if is_roomy {
                    // Its width stays as the numbers run.
                    let (seconds, whole) = (
                        session.view.seconds(timing.frames_a_second),
                        format!("{:.2}", timing.seconds()),
                    );
                    let [time, count] = [whole.len(), timing.frames.to_string().len()];
                    ui.label(
                        RichText::new(format!(
                            "{seconds:time$.2} / {whole} s  frame {frame:<count$}"
                        ))
                        .monospace(),
                    );
                }
                ui.spacing_mut().slider_width = ui.available_width().max(8.0);
                let scrubber =
                    Slider::new(&mut frame, 0..=timing.frames - 1).clamping(SliderClamping::Edits);
                if ui
                    .add(scrubber.show_value(false).smart_aim(false))
                    .accessible_name("Scrubber")
                    .changed()
                {
                    session.go_to_frame(frame);
                }
            });
        });
    });
}

fn clips(ui: &mut Ui, session: &mut Session, width: f32) {
    let clips = session.shown().animation.as_ref().map(|it| it.summaries()).unwrap_or_default();
    if clips.len() < 2 && clips.iter().all(|it| it.name.is_empty()) {
        return;
    }
    let names = clips.iter().map(|it| it.name.as_str());
    let mut chosen = session
        .view
        .animation
        .as_ref()
        .and_then(|it| it.among("animation", names).ok())
        .unwrap_or(0);
    let name = |index: usize| {
        if clips[index].name.is_empty() {
            format!("Clip {index}")
        } else {
            clips[index].name.clone()
        }
    };
    let list = ComboBox::from_id_salt("clip").width(width).truncate();
    let picked = ui
        .allocate_ui(vec2(width, 20.0), |ui| list.show_index(ui, &mut chosen, clips.len(), name))
        .inner;
    if picked.on_hover_text("The clip").changed() {
        session.choose_clip(chosen as u32);
    }
}
