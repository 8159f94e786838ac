//! `samepix render --out-dir`: a picture of each file, several at a time.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use foldhash::{HashMap, HashSet};

use super::flags::RendererFlags;
use super::job::Job;
use super::{Outcome, progress, say, stem};
use crate::console::{complain, warn};
use crate::golden::Paint;
use crate::{Error, Result, Scene, output};

pub(super) fn run(
    files: &[PathBuf],
    folder: &Path,
    job: &Job,
    renderer: RendererFlags,
) -> Result<Outcome> {
    let (names, endings) = (picture_names(files), job.targets.endings(job.view.0.show)?);
    output::create_folder_for(&folder.join(&names[0]))?;
    // A file that is in the way may be a texture of a model that is yet to be read. So its
    // replacement waits here until all the inputs are known.
    let (scratch, waiting) = (output::scratch_folder()?, Mutex::new(Vec::<String>::new()));
    let draw = |index: usize, paint: Paint| {
        let scene = Scene::load(&files[index])?;
        scene.warnings().iter().for_each(warn);
        for (ending, content) in &endings {
            let name = format!("{}.{ending}", names[index]);
            let must_wait = folder.join(&name).exists();
            let path = if must_wait { scratch.path() } else { folder }.join(&name);
            let written = job.write(&scene, (&path, *content), false, paint);
            written.map_err(|error| error.in_file(&files[index]))?;
            waiting
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .extend(must_wait.then_some(name));
        }
        Ok(())
    };

    let (next, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let bar = progress::bar(files.len() as u64, format!("{} files", files.len()));
    let fail = |error: Error| {
        bar.suspend(|| complain(error));
        failures.fetch_add(1, Ordering::Relaxed);
    };
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|it| *it < files.len());
    let painters = renderer.painters(files.len())?;
    std::thread::scope(|scope| {
        for mut paint in painters {
            let bar = &bar;
            scope.spawn(move || {
                while let Some(index) = take() {
                    draw(index, &mut paint).unwrap_or_else(fail);
                    bar.inc(1);
                }
            });
        }
    });
    for name in waiting.into_inner().unwrap_or_else(PoisonError::into_inner) {
        output::copy_atomically(&scratch.path().join(&name), &folder.join(&name))
            .unwrap_or_else(fail);
    }
    drop(bar);

    let written = files.len() - failures.into_inner();
    say(format!("Wrote {written} of {} pictures to {}", files.len(), folder.display()))?;
    Ok(if written == files.len() { Outcome::Success } else { Outcome::PartlyUndone })
}

/// `gear` for gear.obj. Files that share a stem keep their endings, as in `gear.stl`.
fn picture_names(files: &[PathBuf]) -> Vec<String> {
    let whole = |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().into();
    distinct_names(files.iter().map(|it| (stem(Some(it)), whole(it))).collect())
}

/// Of each pair the short name, or the long one if others share that. Those that share both are
/// counted, as in `gear.stl.2`. Letter case tells no names apart.
pub(super) fn distinct_names(pairs: Vec<(String, String)>) -> Vec<String> {
    let mut uses: HashMap<String, usize> = HashMap::default();
    pairs.iter().for_each(|it| *uses.entry(it.0.to_lowercase()).or_default() += 1);
    let mut taken: HashSet<String> = HashSet::default();
    let names = pairs.into_iter().map(|(short, long)| {
        let base = if uses[&short.to_lowercase()] == 1 { short } else { long };
        let counted = (2..).map(|count: u32| format!("{base}.{count}"));
        let mut names = [base.clone()].into_iter().chain(counted);
        names.find(|it| taken.insert(it.to_lowercase())).unwrap_or_default()
    });
    names.collect()
}
