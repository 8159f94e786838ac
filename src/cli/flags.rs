//! The flags that several commands share.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::error::warn;
use crate::setting::Setting;
use crate::{Backend, CpuRenderer, Renderer, Result, Simd, View};

/// The view flags, made from [`View::FLAGS`].
pub(super) struct ViewFlags(pub View);

impl Args for ViewFlags {
    fn augment_args(command: Command) -> Command {
        command.args(View::FLAGS.iter().map(|flag| {
            let check = |value: &str| View::new().set(flag.name, value).map(|()| value.to_owned());
            let arg = Arg::new(flag.name)
                .long(flag.name)
                .help(flag.help.trim())
                .help_heading("View")
                .value_parser(check);
            match flag.value {
                "" => arg
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("true")
                    .value_name("false"),
                value => arg.value_name(value).allow_hyphen_values(true).action(ArgAction::Append),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ViewFlags {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut flags = Self(View::new());
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        for flag in View::FLAGS {
            for value in matches.get_many::<String>(flag.name).into_iter().flatten() {
                self.0.set(flag.name, value).map_err(|cause| {
                    clap::Error::raw(clap::error::ErrorKind::ValueValidation, cause)
                })?;
            }
        }
        self.0.environment_file().inspect(|it| crate::input::protect(it));
        Ok(())
    }
}

#[derive(Args, Clone, Copy)]
pub(super) struct RendererFlags {
    /// What draws. All but native give the same bytes
    #[arg(long, value_name = "auto|gpu|cpu|native", value_parser = Backend::parse, help_heading = "Renderer")]
    pub backend: Option<Backend>,
    /// Threads for cpu. Default: one for each core
    #[arg(long, value_name = "N", help_heading = "Renderer")]
    pub threads: Option<usize>,
    /// The instruction set for cpu. Default: the widest
    #[arg(long, value_name = "auto|scalar|sse2|avx2|avx512|neon", value_parser = Simd::parse, help_heading = "Renderer")]
    simd: Option<Simd>,
}

impl RendererFlags {
    pub fn cpu(self) -> Result<CpuRenderer> {
        let renderer = CpuRenderer::new().simd(self.simd.unwrap_or(Simd::Auto))?;
        match self.threads {
            Some(threads) => renderer.threads(threads),
            None => Ok(renderer),
        }
    }

    /// The renderer for many frames.
    pub fn renderer(self) -> Result<Box<dyn Renderer>> {
        let on_adapter = self.backend.unwrap_or(Backend::Auto).on_adapter(&mut warn)?;
        on_adapter.map_or_else(|| Ok(Box::new(self.cpu()?) as Box<dyn Renderer>), Ok)
    }

    /// Whether still pictures are drawn by the CPU. It has drawn them before an adapter would have
    /// started, and the bytes are the same, so `auto` starts none.
    pub fn is_cpu(self) -> bool {
        matches!(self.backend, None | Some(Backend::Auto | Backend::Cpu))
    }

    pub fn renderer_for_stills(self) -> Result<Box<dyn Renderer>> {
        if self.is_cpu() { Ok(Box::new(self.cpu()?)) } else { self.renderer() }
    }
}
