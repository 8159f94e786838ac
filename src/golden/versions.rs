//! Compares two versions of a model, or two pictures, as a suite compares one with its goldens.

use std::time::Instant;

use super::comparison::subjects;
use super::file::Verdict;
use super::outcome::{Outcome, Pictures, add_warnings};
use super::sheet::Paint;
use super::subject::Subject;
use crate::image::{Format, highlight};
use crate::{Difference, Image, Result, Scene, View};

/// How much may differ between other renderers' pictures. By default, nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tolerance {
    pub levels: u8,
    pub pixels: u64,
}

/// `outcome` with the verdict on two pictures, and how they differ.
pub(crate) fn of_pictures(
    outcome: Outcome,
    pictures: [Image; 2],
    tolerance: Tolerance,
) -> (Outcome, Difference) {
    let [old, new] = pictures.map(Image::into_visible);
    let difference = Difference::beyond(&old, &new, tolerance.levels);
    let is_same_size = [old.width(), old.height()] == [new.width(), new.height()];
    let verdict = if is_same_size && difference.pixels() <= tolerance.pixels {
        Verdict::Same
    } else {
        Verdict::Differs { difference: difference.clone(), version: None }
    };
    let marked = highlight(&old, &new, tolerance.levels);
    let pictures = Pictures::Held(Box::new([old, new, marked]));
    (Outcome { verdict: Ok(verdict), pictures, ..outcome }, difference)
}

/// The difference image of a comparison.
pub(crate) fn marked(outcome: &Outcome) -> Option<&Image> {
    if let Pictures::Held(images) = &outcome.pictures { Some(&images[2]) } else { None }
}

/// The old version of a model and the new one.
pub(crate) struct Versions<'a>([Subject<'a>; 2]);

impl<'a> Versions<'a> {
    pub fn new(scenes: &'a [Scene; 2], view: &View) -> Self {
        Self(subjects(scenes.each_ref(), view))
    }

    #[cfg(feature = "_interactive")]
    pub fn changes(&self) -> Result<Vec<String>> {
        let [old, new] = super::comparison::inventories(&self.0)?;
        Ok(super::changes::between(&old, &new))
    }

    /// `view` with an up axis and a framing that suit both versions.
    #[cfg(feature = "_interactive")]
    pub fn shared(&self, view: &View) -> Result<View> {
        let layout = self.0[0].layout()?.shared_with(&self.0[1].layout()?);
        Ok(View { framing: layout.framing.map(|it| it.0), up: self.0[1].view.up, ..view.clone() })
    }

    /// An outcome for each sheet, which is named after `name`. The first, and the first that differs,
    /// keep their pictures. If it is `for_report`, the others that differ keep theirs as PNG.
    pub fn compare(
        &self,
        name: &str,
        changes: &[String],
        tolerance: Tolerance,
        for_report: bool,
        paint: Paint,
    ) -> Result<Vec<Outcome>> {
        let [old, new] = &self.0;
        let own = [old.layout()?, new.layout()?];
        let layout = own[0].clone().shared_with(&own[1]);
        let older_sheets = old.sheets(&layout, &own[0])?;
        let mut outcomes: Vec<Outcome> = Vec::new();
        for sheet in new.sheets(&layout, &own[1])? {
            // A script has no sheet of back faces.
            let Some(older) = older_sheets.iter().find(|it| it.suffix == sheet.suffix) else {
                continue;
            };
            let start = Instant::now();
            let (before, after) = (older.draw(old.scene, paint)?, sheet.draw(new.scene, paint)?);
            let mut outcome = Outcome::of_sheet(name, &sheet, &after);
            outcome.is_blank &= before.is_blank();
            outcome.places = after.places(&before.image.without_hidden_colors(), Some(&before))?;
            let (mut outcome, _) = of_pictures(outcome, [before.image, after.image], tolerance);
            let is_first = if outcome.is_good() {
                outcomes.is_empty()
            } else {
                outcomes.iter().all(Outcome::is_good)
            };
            outcome.pictures = match &outcome.pictures {
                _ if is_first => outcome.pictures,
                Pictures::Held(images) if for_report && !outcome.is_good() => Pictures::Packed(
                    images.iter().map(|it| Format::Png.encode(it)).collect::<Result<_>>()?,
                ),
                _ => Pictures::None,
            };
            outcomes.push(Outcome {
                changes: Some(changes.to_vec()),
                time: start.elapsed(),
                ..outcome
            });
        }
        add_warnings(&mut outcomes, old.scene.warnings().iter().chain(new.scene.warnings()));
        Ok(outcomes)
    }
}
