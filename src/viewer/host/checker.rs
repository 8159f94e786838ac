//! Checks the scene's health on threads of its own, so that no frame waits for that.

use crate::Findings;
use crate::render::pool_of;
use crate::viewer::job::{Job, Wake};
use crate::viewer::state::State;
use crate::viewer::state::health::Question;

pub(super) struct Checker {
    /// Only one check runs at a time, so that a dragged slider cannot fill the memory.
    task: Option<(Question, Job<Findings>)>,
    wake: Wake,
}

impl Checker {
    pub fn new(wake: Wake) -> Self {
        Self { task: None, wake }
    }

    /// Returns whether the state has been given an answer.
    pub fn poll(&mut self, state: &mut State) -> bool {
        // The first picture comes first.
        if self.task.is_none() && state.picture.drawn.is_some() {
            self.task = state.open_question().map(|question| {
                let (scene, Question { view, rules, .. }) =
                    (state.session.scene.clone(), question.clone());
                let check = move || {
                    let pool = pool_of(Some(rayon::current_num_threads().div_ceil(2)))?;
                    pool.install(|| scene.check(&view, &rules))
                };
                (question, Job::start("the check", &self.wake, check))
            });
        }
        let answer = self.task.as_ref().and_then(|it| it.1.outcome());
        let Some((answer, (question, _))) = answer.and_then(|it| Some((it, self.task.take()?)))
        else {
            return false;
        };
        state.take_answer(question, answer);
        true
    }
}
