//! Checks a model against its goldens, framed as their record says.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::changes;
use super::file::{Golden, Verdict};
use super::inventory::Inventory;
use super::outcome::{Outcome, Pictures};
use super::record::Record;
use super::sheet::{Drawn, Paint, Sheet};
use super::subject::Subject;
use crate::{Result, Scene, output};

/// The files of one case, and what may be done to them.
pub(crate) struct Check<'a> {
    /// The case's name: a relative path with which the names of its goldens start.
    pub name: &'a str,
    pub goldens: &'a Path,
    pub failures: &'a Path,
    pub update: bool,
    /// Whether a change of names, hierarchy, skeleton or clips fails it.
    pub keeps_structure: bool,
}

impl Check<'_> {
    pub fn golden(&self, suffix: &str) -> Golden {
        let name = format!("{}{suffix}", self.name);
        Golden::new(self.goldens.join(format!("{name}.png")), &self.failures.join(name))
    }

    pub fn record(&self) -> PathBuf {
        self.goldens.join(format!("{}.json", self.name))
    }

    /// Checks a single picture that has no record, so the camera is fitted to the current scene.
    #[cfg(feature = "cli")]
    pub fn picture(&self, scene: &Scene, view: &crate::View, paint: Paint) -> Result<Outcome> {
        self.sheet(scene, &Sheet::plain(view.clone()), paint, |golden, drawn, outcome| {
            golden.check(&drawn.image, self.update).map(|it| outcome.verdict = Ok(it))
        })
    }

    /// Checks each of the subject's sheets, and returns an outcome for each.
    pub fn model(&self, subject: &Subject, paint: Paint) -> Result<Vec<Outcome>> {
        let path = self.record();
        let (recorded, own) = (Record::read(&path, self.update)?, subject.layout()?);
        let layout = match &recorded {
            None => own.clone(),
            Some(record) if self.update => own.clone().keeping(&record.layout),
            Some(record) => record.layout.clone().with_new_of(&own),
        };
        let judge = |golden: &Golden, drawn: &Drawn, outcome: &mut Outcome| {
            let verdict = if recorded.is_none() && !self.update {
                golden.lack_record(&drawn.image, &path)?
            } else {
                golden.check(&drawn.image, self.update)?
            };
            if let Verdict::Differs { .. } = verdict
                && let Some((expected, _)) = golden.read()?
            {
                outcome.places = drawn.places(&expected, None)?;
            }
            outcome.verdict = Ok(verdict);
            Ok(())
        };
        let mut outcomes: Vec<Outcome> = Vec::new();
        for sheet in subject.sheets(&layout, &own)? {
            outcomes.push(self.sheet(subject.scene, &sheet, paint, judge)?);
        }

        if self.update {
            // The record is written last, so that an interrupted update still fails and is run
            // again.
            let record = Record::new(layout, subject.inventory(subject.has_linear_colors())?);
            if !self.still_holds(recorded.as_ref(), &record, subject)? {
                self.refuse_links(&path)?;
                record.write(&path)?;
                if outcomes.iter().all(|it| matches!(it.verdict, Ok(Verdict::Same))) {
                    outcomes.iter_mut().take(1).for_each(|it| it.verdict = Ok(Verdict::Recorded));
                }
            }
        } else if let Some(Record { model: old, .. }) = &recorded {
            let new = subject.inventory(old.has_linear_colors)?;
            let (changes, notes) = (changes::between(old, &new), changes::of_structure(old, &new));
            for outcome in outcomes.iter_mut().filter(|it| !it.is_good()) {
                outcome.changes = Some(changes.clone());
            }
            if self.keeps_structure {
                let unknown = old
                    .lacks_hierarchy_of(&new)
                    .then(|| "its record has no hierarchy yet; --update adds that".into());
                let reasons =
                    notes.iter().cloned().chain(unknown).map(|it| format!("keep-structure: {it}"));
                outcomes.push(Outcome::of_rules(self.name, "-structure", reasons.collect()));
            }
            outcomes.iter_mut().take(1).for_each(|it| it.notes.clone_from(&notes));
        }
        Ok(outcomes)
    }

    /// A record of an earlier release has no hierarchy, and its colours in sRGB. It stays as it is while its model
    /// does, unless a rule needs the hierarchy.
    fn still_holds(
        &self,
        recorded: Option<&Record>,
        now: &Record,
        subject: &Subject,
    ) -> Result<bool> {
        let Some(recorded) = recorded else { return Ok(false) };
        if !recorded.model.lacks_hierarchy_of(&now.model) || self.keeps_structure {
            return Ok(recorded == now);
        }
        let model = Inventory {
            hierarchy: Vec::new(),
            ..subject.inventory(recorded.model.has_linear_colors)?
        };
        Ok(*recorded == Record::new(now.layout.clone(), model))
    }

    /// Draws one sheet, and lets `judge` fill in the verdict.
    fn sheet(
        &self,
        scene: &Scene,
        sheet: &Sheet,
        paint: Paint,
        judge: impl Fn(&Golden, &Drawn, &mut Outcome) -> Result<()>,
    ) -> Result<Outcome> {
        let (start, golden) = (Instant::now(), self.golden(&sheet.suffix));
        if self.update {
            output::check(&golden.expected)?;
            self.refuse_links(&golden.expected)?;
        }
        let drawn = sheet.draw(scene, paint)?;
        let mut outcome = Outcome::of_sheet(self.name, sheet, &drawn);
        judge(&golden, &drawn, &mut outcome)?;
        Ok(Outcome { pictures: Pictures::Files(golden), time: start.elapsed(), ..outcome })
    }

    /// A case's name cannot leave the goldens folder, but a symbolic link along its path could.
    fn refuse_links(&self, file: &Path) -> Result<()> {
        file.ancestors().take_while(|it| *it != self.goldens).try_for_each(output::refuse_link)
    }
}
