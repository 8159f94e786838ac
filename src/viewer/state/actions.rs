//! What each key and button does.

use super::engines::Engine;
use super::{Request, State, Tab};
use crate::setting::Choice;
use crate::viewer::bindings::{Action, Errand, Tool};
use crate::viewer::session::flip;

impl State {
    pub fn act(&mut self, action: Action) {
        if let Some(notice) = self.carry_out(action) {
            self.tell(notice);
        }
    }

    /// As [`act`](Self::act), for a control that shows by itself what is now so.
    pub fn act_quietly(&mut self, action: Action) {
        self.carry_out(action);
    }

    /// Returns a few words on what is now so.
    fn carry_out(&mut self, action: Action) -> Option<String> {
        match action {
            Action::Change(change) => return Some(self.session.change(change)),
            Action::Toggle(tool) => return self.toggle(tool),
            Action::NextBackend => {
                let later = Engine::offered().skip_while(|it| *it != self.order.engine).nth(1);
                let next = later.filter(|it| *it != Engine::Scalar);
                self.draw_with(next.unwrap_or(Engine::Cpu));
                return Some(format!("Backend: {}", self.order.engine));
            }
            Action::NextComparison => {
                self.order.comparison = self.order.comparison.next();
                return Some(format!("Compare: {}", self.order.comparison));
            }
            Action::Walk if self.session.walk.is_none() => self.session.start_walking(),
            Action::Walk => {
                let ahead = self.surface_at(self.session.middle_of_room());
                self.session.stop_walking(ahead.map(|it| it.position));
            }
            Action::HideSelection | Action::IsolateSelection | Action::FitSelection => {
                return self.act_on_selection(action);
            }
            Action::Search => {
                self.turn_to(Tab::Model);
                self.selection.wants_search = self.has_overlay;
            }
            Action::Ask(errand) => self.requests.push(Request::Errand(errand)),
            Action::Escape => return self.escape(),
            Action::Quit => self.has_quit = true,
        }
        None
    }

    /// Closes whatever is uppermost.
    fn escape(&mut self) -> Option<String> {
        if self.has(Tool::Help) {
            return self.toggle(Tool::Help);
        }
        let has_closed_a_message = self.has_overlay
            && (self.selection.enlarged.take().is_some()
                || self.document.error.take().is_some()
                || self.notice.take_if(|it| it.is_trouble).is_some());
        let action = match [Tool::Ruler, Tool::Inspector].into_iter().find(|it| self.has(*it)) {
            _ if has_closed_a_message => return None,
            Some(tool) => Action::Toggle(tool),
            None if self.document.loading.is_some() => Action::Ask(Errand::CancelLoading),
            None if self.session.walk.is_some() => Action::Walk,
            None if self.health.visited.take().is_some() || self.selection.tree.deselect() => {
                return None;
            }
            None => Action::Quit,
        };
        self.carry_out(action)
    }

    fn toggle(&mut self, tool: Tool) -> Option<String> {
        let mut is_on = self.tools.remove(&tool);
        let notice = flip(tool.name(), &mut is_on);
        self.tools.extend(is_on.then_some(tool));
        self.order.keeps_pixels = self.has(Tool::Inspector);
        if tool == Tool::Ruler {
            self.ruler.clear();
        }
        Some(notice).filter(|_| !matches!(tool, Tool::Help | Tool::Panel | Tool::Ruler))
    }
}
