//! Runs cases on several threads. Each model is loaded once and dropped after its last case, so
//! memory follows the number of threads and not the number of cases.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::{Case, Suite, files_below};
use crate::error::{warn, warn_once};
use crate::golden::Verdict;
use crate::{Error, Frame, Image, Result, Scene};

/// How one case came out.
pub(crate) struct Outcome<'a> {
    pub case: &'a Case,
    pub verdict: Result<Verdict>,
}

impl Outcome<'_> {
    /// One word for it.
    pub fn status(&self) -> &'static str {
        match self.verdict {
            Ok(Verdict::Same) => "passed",
            Ok(Verdict::Recorded) => "recorded",
            Ok(Verdict::Missing) => "missing",
            Ok(Verdict::Differs { .. }) => "differs",
            Err(_) => "error",
        }
    }

    pub fn is_good(&self) -> bool {
        self.verdict.as_ref().is_ok_and(|it| !it.is_failure())
    }

    pub fn message(&self) -> String {
        self.verdict.as_ref().map_or_else(Error::to_string, Verdict::to_string)
    }
}

pub(crate) struct Tally {
    pub passed: usize,
    pub recorded: usize,
    /// Different or missing.
    pub failed: usize,
    pub errors: usize,
}

impl Tally {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let count = |statuses: &[&str]| {
            outcomes.iter().filter(|it| statuses.contains(&it.status())).count()
        };
        Self {
            passed: count(&["passed"]),
            recorded: count(&["recorded"]),
            failed: count(&["missing", "differs"]),
            errors: count(&["error"]),
        }
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} passed, {} failed", self.passed, self.failed)?;
        let others = [(self.recorded, "recorded"), (self.errors, "could not be run")];
        others
            .iter()
            .filter(|(count, _)| *count > 0)
            .try_for_each(|(count, what)| write!(out, ", {count} {what}"))
    }
}

type SharedModel = Arc<OnceLock<Result<Scene>>>;

impl Suite {
    /// Runs `cases` with a thread for each of `painters`, and returns the outcomes in their order.
    pub fn run<'a>(
        &self,
        cases: &[&'a Case],
        painters: Vec<impl FnMut(&Frame) -> Result<Image> + Send>,
        update: bool,
        on_each: impl Fn() + Sync,
    ) -> Vec<Outcome<'a>> {
        let mut order: Vec<usize> = (0..cases.len()).collect();
        order.sort_by_key(|&index| &cases[index].input);
        let groups = order.chunk_by(|&a, &b| cases[a].input == cases[b].input);
        let pending = Mutex::new(groups.flat_map(|group| {
            group.iter().zip(std::iter::repeat_n(SharedModel::default(), group.len()))
        }));
        let done: Mutex<Vec<(usize, Outcome)>> = Mutex::default();
        let next = || pending.lock().unwrap_or_else(PoisonError::into_inner).next();
        let finish = |index: usize, verdict: Result<Verdict>| {
            done.lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push((index, Outcome { case: cases[index], verdict }));
            on_each();
        };
        std::thread::scope(|scope| {
            for mut paint in painters {
                scope.spawn(move || {
                    while let Some((&index, model)) = next() {
                        finish(index, self.run_case(cases[index], &model, &mut paint, update));
                    }
                });
            }
        });
        if update {
            self.remove_abandoned_files();
        }
        let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.sort_by_key(|(index, _)| *index);
        done.into_iter().map(|(_, outcome)| outcome).collect()
    }

    fn run_case(
        &self,
        case: &Case,
        model: &SharedModel,
        paint: &mut impl FnMut(&Frame) -> Result<Image>,
        update: bool,
    ) -> Result<Verdict> {
        let load = || {
            case.input
                .as_ref()
                .map_or_else(|| Ok(Scene::builtin()), Scene::load)
                .inspect(|scene| scene.warnings().iter().for_each(warn))
        };
        let scene = model.get_or_init(load).as_ref().map_err(Error::clone)?;
        let golden = self.golden(case);
        if update {
            scene.inputs_with(&case.view).refuse(&golden.expected)?;
            // A name stays below the goldens folder, but a link on the way might lead out of it.
            crate::output::confined(&self.goldens(), &format!("{}.png", case.name))?;
        }
        let frame = Frame::new(scene, &case.view)?;
        frame.warnings().iter().cloned().for_each(warn_once);
        golden.check(&paint(&frame)?, update)
    }

    /// Removes what a killed update left half written. A fresh file may be another shard's.
    fn remove_abandoned_files(&self) {
        let is_old = |path: &Path| {
            path.metadata()
                .and_then(|it| it.modified())
                .is_ok_and(|it| it.elapsed().is_ok_and(|age| age > Duration::from_secs(60)))
        };
        for path in files_below(&self.goldens())
            .iter()
            .filter(|path| crate::output::is_partial(path) && is_old(path))
        {
            drop(std::fs::remove_file(path));
        }
    }
}
