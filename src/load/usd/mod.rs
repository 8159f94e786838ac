//! Universal Scene Description, as text, binary or a package. openusd composes the stage: its
//! layers, references, payloads, variants and instances.

mod arcs;
mod binary;
mod geometry;
mod library;
mod material;
mod outline;
mod placing;
mod prim;
mod shapes;
mod transform;
mod variants;

use std::sync::Arc;
use std::thread;

use openusd::sdf::Path;
use openusd::usd::Stage;

use super::Source;
use super::draft::{Clip, Draft, Model};
use crate::limits::HAS_THREADS;
use crate::scene::edition::{Contents, Edition};
use crate::{Axis, Error, Result, Scene};
use library::{Asset, Library, id_of};
use outline::Walker;
use placing::{Clock, Inherited, Placer};
use prim::{Prim, fault, numbers_of, word_of};
use variants::Variants;

/// openusd takes many frames for each level of a hierarchy.
const STACK_BYTES: usize = 64 << 20;

pub(super) fn read(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    let root = Asset::root(source.path, source.archive.cloned(), bytes)?;
    let (model, variants) = compose(source, &root, None)?;
    let (scene, names) = (model.open(source)?, variants.names());
    if names.is_empty() {
        return Ok(scene);
    }
    let contents = Contents {
        variants: names,
        variants_reshape: true,
        ..Arc::unwrap_or_clone(scene.contents.clone())
    };
    Ok(source.with_editions(scene, contents, move |source, edition| {
        let chosen = edition.variant.and_then(|it| variants.layer_for(it));
        let other = chosen.map(|it| compose(source, &root, Some(it))).transpose()?;
        other
            .as_ref()
            .map_or(&model, |it| &it.0)
            .edition(source, Edition { variant: None, ..edition })
    }))
}

/// `choices` is the text of a layer that is stronger than all of the file's.
fn compose(
    source: &mut Source,
    root: &Asset,
    choices: Option<String>,
) -> Result<(Model, Variants)> {
    let work = || {
        let library = Library::new(root.clone());
        let outcome = draft_of(source, &library, choices);
        source.progress.adopt(library.progress());
        outcome
    };
    let (draft, variants) = if HAS_THREADS { on_a_deep_stack(work) } else { work() }?;
    Ok((draft.finish(source)?, variants))
}

fn on_a_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work)
            .map_err(Error::new)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn draft_of(
    source: &mut Source,
    library: &Library,
    choices: Option<String>,
) -> Result<(Draft, Variants)> {
    let builder = Stage::builder().resolver(library.clone());
    let builder = choices
        .into_iter()
        .fold(builder, |builder, it| builder.session_layer(library.add_text(it)));
    let stage = builder.open(&id_of(0)).map_err(|cause| {
        library
            .faults()
            .into_iter()
            .next()
            .unwrap_or_else(|| Error::new(library.with_names(&format!("{cause:#}"))))
    })?;
    let setting = |name: &str| stage.stage_metadata(name).map_err(fault);
    let number = |name: &str| {
        Ok(setting(name)?.and_then(|it| numbers_of(&it)?.pop()).filter(|it| it.is_finite()))
    };
    let mut draft = Draft::in_metres(0, number("metersPerUnit")?.unwrap_or(0.01));
    draft.has_linear_colors = true;
    draft.up =
        if setting("upAxis")?.as_ref().and_then(word_of) == Some("Z") { Axis::Z } else { Axis::Y };
    let (start, end): (Result<Option<f64>>, _) = (number("startTimeCode"), number("endTimeCode")?);
    let (start, rate) = (
        start?.unwrap_or(0.0),
        Some(stage.time_codes_per_second()).filter(|it| *it > 0.0).unwrap_or(24.0),
    );
    let seconds = end.map(|it| (it - start) / rate).filter(|it| *it > 0.0 && it.is_finite());

    let root = Prim::new(stage.prim(Path::abs_root()), start)?;
    let mut walker = Walker::new(source, &mut draft, library, start);
    let items = walker.children(&root.inner, 0, false)?;
    let Walker { variants, faults, has_stand_ins, .. } = walker;
    // Beside what they stand in for, they are no loss.
    if has_stand_ins && items.is_empty() {
        draft.omit("guides and proxies");
    }
    match faults.first().cloned() {
        Some(first) if items.is_empty() => return Err(first),
        Some(first) => {
            source.warn(first.within(format!("{} of its meshes are left out", faults.len())))
        }
        None => {}
    }
    draft.check_room(items.iter().map(|it| it.nodes).fold(0, usize::saturating_add))?;
    let (clock, clip, materials) =
        (Clock { start, rate, seconds }, Clip::new(""), Default::default());
    let mut placer =
        Placer { source, draft: &mut draft, library, root: &root, clock, clip, materials };
    items.iter().try_for_each(|it| placer.place(it, Draft::ROOT, Inherited::default()))?;
    let clip = placer.clip;
    draft.add_clip(clip);
    warn_of_composition(source, &stage, library);
    Ok((draft, variants))
}

/// Of each layer that cannot be read, and of the first of any other faults.
fn warn_of_composition(source: &mut Source, stage: &Stage, library: &Library) {
    let messages = stage.composition_errors().into_iter().map(|it| it.to_string());
    let (of_layers, mut others): (Vec<String>, Vec<String>) =
        messages.partition(|it| it.starts_with("malformed"));
    if !of_layers.is_empty() {
        let faults = library.faults();
        others.extend(of_layers.into_iter().filter(|_| faults.is_empty()));
        faults.into_iter().for_each(|it| source.warn(it));
    }
    others.sort();
    others.dedup();
    if let Some(first) = others.first() {
        let cause = format!(
            "{} of its references and the like are left out: {}",
            others.len(),
            library.with_names(first)
        );
        source.warn(Error::new(cause));
    }
}
