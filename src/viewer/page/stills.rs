//! Pictures that a script asks for, as `render` would draw them, and the doctor's report.

use super::files::{Environments, Flags, Model};
use super::webgpu::{self, NO_WEBGPU};
use crate::error::bail;
use crate::golden::doctor::Doctor;
use crate::{Adapter, Backend, CpuRenderer, Frame, GpuRenderer, Image, Renderer, Result};

/// Keeps its renderers from one picture to the next.
#[derive(Default)]
pub struct Stills {
    cpu: CpuRenderer,
    gpu: Option<GpuRenderer>,
}

pub(super) fn backend_of(flags: &Flags) -> Result<Backend> {
    match flags.iter().rfind(|it| it.0 == "backend").map_or(Ok(Backend::Auto), |it| it.1.parse()) {
        Ok(Backend::Native) => bail!(Backend, "the native backend is not in a page"),
        backend => backend.map_err(|error| error.within("backend")),
    }
}

fn frame_of(
    model: &Model,
    flags: Flags,
    environments: &mut Environments,
) -> Result<(Frame, Backend)> {
    Ok((Frame::new(&model.scene, &environments.view_of(&flags)?)?, backend_of(&flags)?))
}

impl Stills {
    /// Beside the view's flags there may be `backend`, which must not be `gpu`.
    pub fn render_on_cpu(
        &mut self,
        model: &Model,
        flags: Flags,
        environments: &mut Environments,
    ) -> Result<Image> {
        match frame_of(model, flags, environments)? {
            (_, Backend::Gpu) => bail!(Backend, "{NO_WEBGPU}"),
            (frame, _) => self.cpu.render(&frame),
        }
    }

    pub(super) async fn render(
        &mut self,
        model: &Model,
        flags: Flags,
        environments: &mut Environments,
    ) -> Result<Image> {
        let (frame, backend) = frame_of(model, flags, environments)?;
        match backend {
            Backend::Gpu => {
                let mut gpu = match self.gpu.take() {
                    Some(gpu) => gpu,
                    None => webgpu::start().await?,
                };
                // After a failure the next picture starts on a new device.
                gpu.picture(&frame).await.inspect(|_| self.gpu = Some(gpu))
            }
            _ => self.cpu.render(&frame),
        }
    }
}

/// Has `say` take each line of the report, and returns whether all is exact. Only a script can
/// name the browser and the adapter's driver.
pub async fn doctor(browser: &str, driver: &str, say: impl Fn(String)) -> Result<bool> {
    let mut doctor = Doctor::of_processor(browser, |line| Ok(()).inspect(|()| say(line))).await?;
    doctor.examine(Adapter::of_browser().await.into_iter().collect(), |_| driver.into()).await?;
    Ok(doctor.is_all_exact)
}
