//! The kernels' pipelines, each compiled when it is first wanted, on any thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::{HashMap, HashSet};
use wgpu::naga::{AddressSpace, GlobalVariable, Module, StorageAccess};

use super::kernel::{Kernel, Program};
use crate::Result;
use crate::bindings::{self, Slot};
use crate::shader::prune::pruned;
use crate::shader::source::{Arithmetic, Atomics, Source};

/// One way to draw exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Way {
    pub atomics: Atomics,
    pub arithmetic: Arithmetic,
}

/// A change to a kernel's source, by which a test plants a fault. `None` leaves the kernel alone.
pub type Fault = Arc<dyn Fn(Kernel, Source) -> Option<Source> + Send + Sync>;

pub(crate) struct Pipeline {
    pub pipeline: wgpu::ComputePipeline,
    pub layout: wgpu::BindGroupLayout,
    /// The number and the name of each binding that it uses.
    pub bindings: Vec<(u32, String)>,
}

fn slot_of(variable: &GlobalVariable) -> Slot {
    match variable.space {
        AddressSpace::Uniform => Slot::Uniform,
        AddressSpace::Storage { access } if access.contains(StorageAccess::STORE) => Slot::Writable,
        _ if variable.name.as_deref() == Some("stored_step") => Slot::ReadableBlock,
        AddressSpace::Storage { .. } => Slot::Readable,
        _ => Slot::Texels,
    }
}

impl Pipeline {
    fn new(device: &wgpu::Device, kernel: Kernel, whole: &Module) -> Self {
        let module = pruned(whole, &[kernel.entry()], kernel.variant());
        let bound =
            module.global_variables.iter().filter_map(|(_, it)| Some((it.binding?.binding, it)));
        let bound: Vec<(u32, &GlobalVariable)> = bound.collect();
        let slots = bound.iter().map(|(number, it)| (*number, slot_of(it)));
        let layout = bindings::layout(device, wgpu::ShaderStages::COMPUTE, slots);
        let bindings = bound
            .iter()
            .map(|(number, it)| (*number, it.name.clone().unwrap_or_default()))
            .collect();
        let (module, constants) = kernel.variant().compile(device, module);
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(kernel.entry()),
            layout: Some(&bindings::pipeline_layout(device, &[&layout])),
            module: &module,
            entry_point: Some(kernel.entry()),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &constants,
                ..Default::default()
            },
            cache: None,
        });
        Self { pipeline, layout, bindings }
    }
}

/// What has been compiled and checked on one device. All its engines share it.
#[derive(Default)]
pub(crate) struct PipelineCache {
    modules: Mutex<HashMap<(Program, Arithmetic), Arc<Module>>>,
    made: Mutex<HashMap<(Kernel, Program, Arithmetic), Arc<Pipeline>>>,
    trusted: Mutex<HashMap<Way, Trusted>>,
}

/// The kernels that have passed the self-check.
type Trusted = Arc<Mutex<HashSet<Kernel>>>;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Other threads are not held up while `make` runs.
fn get_or_make<K: Eq + std::hash::Hash, V>(
    map: &Mutex<HashMap<K, Arc<V>>>,
    key: K,
    make: impl FnOnce() -> Result<Arc<V>>,
) -> Result<Arc<V>> {
    if let Some(known) = locked(map).get(&key) {
        return Ok(known.clone());
    }
    let made = make()?;
    Ok(locked(map).entry(key).or_insert(made).clone())
}

/// The pipelines of one way on one device.
#[derive(Clone)]
pub(crate) struct Pipelines {
    device: wgpu::Device,
    pub way: Way,
    cache: Arc<PipelineCache>,
    trusted: Trusted,
    /// The kernels that it changes are kept apart from the device's.
    fault: Option<(Fault, Arc<PipelineCache>)>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, cache: &Arc<PipelineCache>, way: Way) -> Self {
        let trusted = locked(&cache.trusted).entry(way).or_default().clone();
        Self { device: device.clone(), way, cache: cache.clone(), trusted, fault: None }
    }

    pub fn with_fault(self, fault: Fault) -> Self {
        Self { fault: Some((fault, Arc::default())), trusted: Trusted::default(), ..self }
    }

    pub fn get(&self, kernel: Kernel) -> Result<Arc<Pipeline>> {
        let (program, arithmetic) = (kernel.program(self.way.atomics), self.way.arithmetic);
        let key = (kernel, program, arithmetic);
        let make = |module: &Module| Arc::new(Pipeline::new(&self.device, kernel, module));
        let sound = || {
            get_or_make(&self.cache.made, key, || {
                let parse = || program.source(arithmetic).module().map(Arc::new);
                Ok(make(&*get_or_make(&self.cache.modules, (program, arithmetic), parse)?))
            })
        };
        let Some((fault, own)) = &self.fault else { return sound() };
        get_or_make(&own.made, key, || match fault(kernel, program.source(arithmetic)) {
            Some(source) => Ok(make(&source.module()?)),
            None => sound(),
        })
    }

    pub fn trusted(&self) -> MutexGuard<'_, HashSet<Kernel>> {
        locked(&self.trusted)
    }
}
