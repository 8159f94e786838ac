//! Turns a STEP file into a GLB of triangles, with OpenCascade. It is a private part of samepix.
//!
//! OpenCascade runs as WebAssembly. Its arithmetic and its addresses are then the same on every
//! machine, and so are its triangles; and a damaged file can harm nothing outside its memory.

mod cache;

use std::collections::BTreeSet;
use std::thread;

use occt_wasm::wasmtime::{Module, StoreLimitsBuilder};
use occt_wasm::{DocumentHandle, OcctError, OcctKernel, OcctResult};

pub use cache::Event;

// Goldens depend on these two. Neither follows the model's size, so an edit changes only its own faces.
/// How far a triangle may lie from its surface, in millimetres.
const SAG: f64 = 0.1;
/// How far a curve may turn along one edge of a triangle, in radians.
const ANGLE: f64 = 0.3;

/// The thread's own, of which WebAssembly may use half.
const STACK_BYTES: usize = 32 << 20;

/// Why a file gave no triangles.
pub enum Failure {
    /// OpenCascade could not be started.
    Machine(String),
    /// It needs more memory than it was allowed.
    Memory,
    /// OpenCascade refused the file, or stopped on it.
    File(String),
}

/// The model in `text` as a GLB file, made within `most_memory` bytes. A node that has its own colour is
/// named by `color_mark` and three sRGB numbers.
pub fn tessellate(
    text: &str,
    most_memory: usize,
    cache_folder: Option<&std::path::Path>,
    color_mark: &str,
    tell: impl Fn(Event) + Sync,
) -> Result<Vec<u8>, Failure> {
    let work = || {
        let module =
            cache::module(cache_folder, STACK_BYTES / 2, &tell).map_err(Failure::Machine)?;
        convert(&module, text, most_memory, color_mark).map_err(|error| match error {
            OcctError::MemoryLimit { .. } => Failure::Memory,
            OcctError::Operation { message, .. } => Failure::File(message),
            _ => Failure::File("it stopped on a fault".into()),
        })
    };
    // The caller's stack may be too small. And were it one of rayon's threads, it would take up
    // another load while it compiled, and then wait for its own lock.
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Failure::Machine(error.to_string()))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn convert(
    module: &Module,
    text: &str,
    most_memory: usize,
    color_mark: &str,
) -> OcctResult<Vec<u8>> {
    // OpenCascade orders some shapes by their addresses, so each file starts from fresh memory.
    let limits = StoreLimitsBuilder::new().memory_size(most_memory).build();
    let mut kernel = OcctKernel::from_module_with_limiter(module, limits)?;
    let document = kernel.xcaf_import_step(text)?;
    mark_instances(&mut kernel, document, color_mark)?;
    kernel.xcaf_export_glb(document, SAG, ANGLE)
}

/// Where a part and an instance of it both have a colour, the GLB would have the part's. So the
/// instance gets its own as a name.
fn mark_instances(
    kernel: &mut OcctKernel,
    document: DocumentHandle,
    color_mark: &str,
) -> OcctResult<()> {
    let (mut pending, mut seen) = (kernel.xcaf_get_root_labels(document)?, BTreeSet::new());
    while let Some(label) = pending.pop() {
        let info = kernel.xcaf_get_label_info(document, label)?;
        if info.is_component {
            if info.has_color {
                let name = format!("{color_mark}{} {} {}", info.r, info.g, info.b);
                kernel.xcaf_set_name(document, label, &name)?;
            }
            let part = kernel.xcaf_get_referred_label(document, label)?;
            pending.extend((part > 0 && seen.insert(part)).then_some(part));
        } else if info.is_assembly {
            pending.extend(kernel.xcaf_get_child_labels(document, label)?);
        }
    }
    Ok(())
}
