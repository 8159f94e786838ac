//! Checks the scene's health on threads of its own, so that no frame waits for that.

use super::job::Job;
use crate::viewer::Wake;
use crate::viewer::state::State;
use crate::viewer::state::health::Question;
use crate::{Error, Findings, Result};

pub(super) struct Checker {
    /// Only one check runs at a time, so that a dragged slider cannot fill the memory.
    task: Option<(Question, Result<Job<Result<Findings>>>)>,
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
                    let pool = rayon::ThreadPoolBuilder::new()
                        .num_threads(rayon::current_num_threads().div_ceil(2));
                    pool.build().map_err(Error::new)?.install(|| scene.check(&view, &rules))
                };
                (question, Job::start(&self.wake, check))
            });
        }
        let answer = match &self.task {
            Some((_, Ok(job))) => job.outcome("the check").map(Result::flatten),
            Some((_, Err(error))) => Some(Err(error.clone())),
            None => None,
        };
        let Some(answer) = answer else { return false };
        self.task
            .take()
            .into_iter()
            .zip([answer])
            .for_each(|((question, _), answer)| state.take_answer(question, answer));
        true
    }
}
