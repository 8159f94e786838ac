//! Finding a graphics adapter, opening a device on it, and catching its failures.

use std::fmt;
use std::sync::{Arc, OnceLock};

use pollster::block_on;
use wgpu::{DeviceType, DownlevelFlags, InstanceDescriptor};

use crate::error::bail;
use crate::exact::PipelineCache;
use crate::shader::source::Atomics;
use crate::{Error, Result};

/// An open graphics adapter: a GPU, or a driver that imitates one. Cloning shares it.
#[derive(Clone)]
pub struct Adapter {
    pub handle: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub(crate) pipelines: Arc<PipelineCache>,
    /// The first thing that went wrong. wgpu would otherwise panic.
    failure: Arc<OnceLock<String>>,
    /// The driver's reason, once the device is lost.
    loss: Arc<OnceLock<String>>,
}

pub const NONE_FOUND: &str =
    "no graphics adapter was found; the cpu backend needs none and draws the same picture";

/// A browser cannot wait for its adapter, except by `await`.
pub(crate) const CAN_BLOCK: bool = !cfg!(target_family = "wasm");

pub fn instance(descriptor: InstanceDescriptor) -> wgpu::Instance {
    // The default flags check every indirect dispatch on the GPU; ours are in range by design.
    let flags = wgpu::InstanceFlags::empty();
    wgpu::Instance::new(InstanceDescriptor { flags, ..descriptor }.with_env())
}

pub fn headless_instance() -> wgpu::Instance {
    instance(InstanceDescriptor::new_without_display_handle())
}

/// The adapters that may be chosen, best first.
fn candidates(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
    let mut adapters = block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| adapter.get_info().name.to_lowercase().contains(&wanted));
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (rank, info.backend == wgpu::Backend::Gl)
    });
    adapters
}

/// SwiftShader knows no Xlib window, and crashes when it is asked about one that another driver has
/// let Vulkan's loader accept.
fn can_present(adapter: &wgpu::Adapter, surface: &wgpu::Surface) -> bool {
    let may_be_xlib = cfg!(all(unix, not(target_vendor = "apple")));
    !(may_be_xlib && adapter.get_info().name.starts_with("SwiftShader"))
        && adapter.is_surface_supported(surface)
}

fn name_of(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    match info.backend {
        // Browsers keep the name to themselves.
        wgpu::Backend::BrowserWebGpu => "WebGPU".into(),
        backend => format!("{} through {backend:?}", info.name),
    }
}

impl Adapter {
    pub fn best(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<Self> {
        let mut first_refusal: Option<Error> = None;
        for candidate in Self::each(instance, surface) {
            match candidate {
                Ok(adapter) => return Ok(adapter),
                Err(refusal) => drop(first_refusal.get_or_insert(refusal)),
            }
        }
        Err(first_refusal.unwrap_or_else(|| Error::Backend(NONE_FOUND.into())))
    }

    /// Every adapter, best first, or why it cannot draw on `surface`. Each is opened when it is reached.
    pub fn each(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface>,
    ) -> impl Iterator<Item = Result<Self>> + use<> {
        let suited = candidates(instance).into_iter().map(|handle| {
            if surface.is_some_and(|it| !can_present(&handle, it)) {
                bail!(Backend, "{} cannot draw in this window", name_of(&handle));
            }
            Ok(handle)
        });
        suited.collect::<Vec<_>>().into_iter().map(|it| it.and_then(Self::open))
    }

    pub fn open(handle: wgpu::Adapter) -> Result<Self> {
        block_on(Self::open_with(handle, Atomics::WIDE_FEATURES))
    }

    /// The one that a browser offers, if it offers any.
    pub async fn of_browser() -> Option<Result<Self>> {
        if !wgpu::util::is_browser_webgpu_supported().await {
            return None;
        }
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
        let handle = headless_instance().request_adapter(&options).await.ok()?;
        Some(Self::open_with(handle, wgpu::Features::empty()).await)
    }

    /// A fresh device with no optional feature, since a device that has failed stays unusable.
    pub async fn reopen(&self) -> Result<Self> {
        Self::open_with(self.handle.clone(), wgpu::Features::empty()).await
    }

    async fn open_with(handle: wgpu::Adapter, wanted: wgpu::Features) -> Result<Self> {
        let needed = DownlevelFlags::COMPUTE_SHADERS | DownlevelFlags::INDIRECT_EXECUTION;
        if !handle.get_downlevel_capabilities().flags.contains(needed) {
            bail!(Backend, "{} has no compute shaders", name_of(&handle));
        }
        // The kernels need no more than WebGPU's defaults. What bounds a scene is taken as it is offered.
        let offered = handle.limits();
        let required_limits = wgpu::Limits {
            max_texture_array_layers: offered.max_texture_array_layers,
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            max_buffer_size: offered.max_buffer_size,
            ..wgpu::Limits::default().or_worse_values_from(&offered)
        };
        let required_features = handle.features() & wanted;
        let descriptor =
            wgpu::DeviceDescriptor { required_limits, required_features, ..Default::default() };
        let (device, queue) = handle.request_device(&descriptor).await.map_err(|cause| {
            Error::Backend(format!("{} cannot be opened: {cause}", name_of(&handle)))
        })?;
        let [failure, loss]: [Arc<OnceLock<String>>; 2] = Default::default();
        let (on_error, on_loss) = (failure.clone(), loss.clone());
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |_, why| drop(on_loss.set(why)));
        Ok(Self { handle, device, queue, pipelines: Arc::default(), failure, loss })
    }

    /// Its name, and the graphics interface that reaches it.
    pub fn name(&self) -> String {
        name_of(&self.handle)
    }

    /// The name and version of its driver.
    pub fn driver(&self) -> String {
        let info = self.handle.get_info();
        format!("{} {}", info.driver, info.driver_info).trim().to_owned()
    }

    /// Whether it is a real GPU, and not software.
    pub fn is_hardware(&self) -> bool {
        self.handle.get_info().device_type != DeviceType::Cpu
    }

    /// OpenGL has one context for all its devices, and only one thread may use that at a time.
    pub fn is_opengl(&self) -> bool {
        self.handle.get_info().backend == wgpu::Backend::Gl
    }

    /// The most bytes in one buffer that a shader binds.
    pub fn binding_size(&self) -> usize {
        /// A 4K picture with four samples is then one tile. More would only take memory.
        const ENOUGH: u64 = 256 << 20;
        let limits = self.device.limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(ENOUGH) as usize
    }

    /// The kinds of atomics that it has, fastest first.
    pub fn atomics(&self) -> &'static [Atomics] {
        let is_wide = self.device.features().contains(Atomics::WIDE_FEATURES);
        if is_wide { &[Atomics::Wide, Atomics::Narrow] } else { &[Atomics::Narrow] }
    }

    /// Returns an error if any operation on the adapter has failed so far.
    pub fn status(&self) -> Result<()> {
        if self.failure.get().is_some() {
            // wgpu reports a lost device only during a poll, after the errors that the loss causes.
            drop(self.device.poll(wgpu::PollType::Poll));
        }
        let loss = self.loss.get().map(|why| format!("the device was lost: {why}"));
        match loss.as_ref().or(self.failure.get()) {
            Some(cause) => bail!(
                Backend,
                "{} failed: {}",
                self.name(),
                cause
                    .trim_end_matches([':', ' '])
                    .split_whitespace()
                    .collect::<Vec<&str>>()
                    .join(" ")
            ),
            None => Ok(()),
        }
    }

    /// Waits until the queue is idle. In a browser this returns at once.
    pub fn finish(&self) -> Result<()> {
        self.wait_for(None)
    }

    /// Waits for one submission, or for the latest.
    pub(crate) fn wait_for(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        match self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None }) {
            Ok(_) => self.status(),
            Err(cause) => self.fail(cause),
        }
    }

    /// Marks the device as unusable, and returns the error that it gives from now on.
    pub(crate) fn fail(&self, cause: impl ToString) -> Result<()> {
        drop(self.failure.set(cause.to_string()));
        self.status()
    }
}

impl fmt::Debug for Adapter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.name())
    }
}
