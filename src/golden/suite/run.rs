//! Runs cases on several threads. Each model is loaded once and dropped after its last case, so
//! memory follows the number of threads and not the number of cases.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::{Case, Suite, Version, files_below};
use crate::console::{warn, warn_once};
use crate::golden::outcome::{Outcome, Pictures, add_warnings};
use crate::golden::sheet::Paint;
use crate::golden::subject::Subject;
use crate::{Frame, Pending, Result, Rules, Scene};

type SharedModel = Arc<OnceLock<Result<Scene>>>;

impl Suite {
    /// Runs `cases` with a thread for each of `painters`, and returns the outcomes in their order.
    pub fn run(
        &self,
        cases: &[&Case],
        painters: Vec<impl FnMut(&Frame) -> Result<Pending> + Send>,
        update: bool,
        on_each: impl Fn() + Sync,
    ) -> Vec<Outcome> {
        let mut order: Vec<usize> = (0..cases.len()).collect();
        order.sort_by_key(|&index| &cases[index].input);
        let groups = order.chunk_by(|&a, &b| cases[a].input == cases[b].input);
        let pending = Mutex::new(groups.flat_map(|group| {
            group.iter().zip(std::iter::repeat_n(SharedModel::default(), group.len()))
        }));
        let done: Mutex<Vec<(usize, Vec<Outcome>)>> = Mutex::default();
        let next = || pending.lock().unwrap_or_else(PoisonError::into_inner).next();
        let finish = |index: usize, outcomes: Vec<Outcome>| {
            done.lock().unwrap_or_else(PoisonError::into_inner).push((index, outcomes));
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
        done.into_iter().flat_map(|(_, outcomes)| outcomes).collect()
    }

    fn run_case(
        &self,
        case: &Case,
        model: &SharedModel,
        paint: Paint,
        update: bool,
    ) -> Vec<Outcome> {
        let start = Instant::now();
        let load = || {
            case.input
                .as_ref()
                .map_or_else(|| Ok(Scene::builtin()), Scene::load)
                .inspect(|scene| scene.warnings().iter().for_each(warn))
        };
        let scene = model.get_or_init(load).as_ref().map_err(Clone::clone);
        let outcomes = scene.and_then(|scene| self.test(case, scene, paint, update));
        let mut outcomes = outcomes.unwrap_or_else(|error| {
            let suffix = case.sheets.first().map_or("", |it| it.suffix());
            let pictures = Pictures::Files(self.check(case, update).golden(suffix));
            vec![Outcome { verdict: Err(error), pictures, ..Outcome::passed(&case.name) }]
        });
        outcomes.iter().flat_map(|it| it.warnings.clone()).for_each(warn_once);
        add_warnings(&mut outcomes, model.get().into_iter().flatten().flat_map(Scene::warnings));
        // Time that belongs to no one picture, such as loading, is counted towards the first.
        if let [first, others @ ..] = &mut outcomes[..] {
            first.time = start.elapsed().saturating_sub(others.iter().map(|it| it.time).sum());
        }
        outcomes
    }

    pub(super) fn test(
        &self,
        case: &Case,
        scene: &Scene,
        paint: Paint,
        update: bool,
    ) -> Result<Vec<Outcome>> {
        let check = self.check(case, update);
        let mut outcomes = match self.version {
            Version::One => vec![check.picture(scene, &case.view, paint)?],
            Version::Two => check.model(&Subject::new(scene, &case.view, &case.sheets), paint)?,
        };
        if case.rules != Rules::new() {
            let for_report = self.draws_breaches.then_some(paint);
            outcomes.push(Outcome::of_case_rules(
                &case.name,
                scene,
                &case.view,
                &case.rules,
                for_report,
            )?);
        }
        Ok(outcomes)
    }

    /// Removes the partial files of an interrupted update. Recent ones are kept, since another
    /// shard may still be writing them.
    fn remove_abandoned_files(&self) {
        let is_old = |path: &Path| {
            path.metadata()
                .and_then(|it| it.modified())
                .is_ok_and(|it| it.elapsed().is_ok_and(|age| age > Duration::from_secs(60)))
        };
        for path in files_below(&self.goldens)
            .iter()
            .filter(|path| crate::output::is_partial(path) && is_old(path))
        {
            drop(std::fs::remove_file(path));
        }
    }
}
