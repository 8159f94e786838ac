//! The flags that several commands share.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::console::{warn, warn_once};
use crate::error::bail;
use crate::render::BatchRenderer;
use crate::scene::Flag;
use crate::setting::{Form, Setting};
use crate::{Backend, CpuRenderer, Frame, Pending, Renderer, Result, Rules, Simd, View};

/// Reads the name of a file to write, which may be `-`.
pub(super) fn output_file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(crate::console::claim)
}

pub(super) fn parse_shard(text: &str) -> Result<(u32, u32)> {
    match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
        Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => Ok((index, count)),
        _ => bail!("expected I/N with I from 1 to N, such as 2/4"),
    }
}

/// What a table of flags sets.
pub(super) trait Table: Default {
    const FLAGS: &[Flag];
    const HEADING: &str;

    fn set(&mut self, name: &str, value: &str) -> Result<()>;

    /// A file that the command will read because of it.
    fn input(&self) -> Option<&PathBuf> {
        None
    }
}

impl Table for View {
    const FLAGS: &[Flag] = Self::FLAGS;
    const HEADING: &str = "View";

    fn set(&mut self, name: &str, value: &str) -> Result<()> {
        self.set(name, value)
    }

    fn input(&self) -> Option<&PathBuf> {
        self.environment_file()
    }
}

impl Table for Rules {
    const FLAGS: &[Flag] = Self::FLAGS;
    const HEADING: &str = "Rules";

    fn set(&mut self, name: &str, value: &str) -> Result<()> {
        self.set(name, value)
    }
}

/// The flags of a table.
pub(super) struct Flags<T>(pub T);

pub(super) type ViewFlags = Flags<View>;
pub(super) type RuleFlags = Flags<Rules>;

impl<T: Table> Args for Flags<T> {
    fn augment_args(command: Command) -> Command {
        command.args(T::FLAGS.iter().map(|flag| {
            let check = |value: &str| T::default().set(flag.name, value).map(|()| value.to_owned());
            let arg = Arg::new(flag.name)
                .long(flag.name)
                .help(flag.help.trim())
                .help_heading(T::HEADING)
                .value_parser(check);
            match flag.form {
                Form::Switch => arg
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("true")
                    .value_name("false"),
                _ => arg.value_name(flag.value).allow_hyphen_values(true).action(ArgAction::Append),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Table> FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut flags = Self(T::default());
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        for flag in T::FLAGS {
            for value in matches.get_many::<String>(flag.name).into_iter().flatten() {
                self.0.set(flag.name, value).map_err(|cause| {
                    clap::Error::raw(clap::error::ErrorKind::ValueValidation, cause)
                })?;
            }
        }
        self.0.input().inspect(|it| crate::input::protect(it));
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
        self.on_adapter()?.map_or_else(|| Ok(Box::new(self.cpu()?) as Box<dyn Renderer>), Ok)
    }

    fn on_adapter(self) -> Result<Option<Box<dyn Renderer>>> {
        let is_on_adapter = matches!(self.backend, Some(Backend::Gpu | Backend::Native));
        if is_on_adapter && self.simd.is_some() {
            warn("--simd has no effect: it is for --backend cpu");
        }
        self.backend.unwrap_or(Backend::Auto).on_adapter(warn)
    }

    /// The renderer for many still pictures of one scene.
    pub fn batch_renderer(self) -> Result<BatchRenderer> {
        let adapter = || if self.is_cpu() { Ok(None) } else { self.on_adapter() };
        BatchRenderer::new(&Self { threads: None, ..self }.cpu()?, adapter, self.threads)
    }

    /// Whether still pictures are drawn by the CPU. It has drawn them before an adapter would have
    /// started, and the bytes are the same, so `auto` starts none.
    pub fn is_cpu(self) -> bool {
        matches!(self.backend, None | Some(Backend::Auto | Backend::Cpu))
    }

    pub fn renderer_for_stills(self) -> Result<Box<dyn Renderer>> {
        if self.is_cpu() { Ok(Box::new(self.cpu()?)) } else { self.renderer() }
    }

    /// A way to draw for each thread that works on some `jobs`. Many small pictures go fastest with
    /// a core each; a few share all the cores. An adapter is used by one thread at a time, while
    /// the others load and save.
    pub fn painters(
        self,
        jobs: usize,
    ) -> Result<Vec<impl FnMut(&Frame) -> Result<Pending> + Send>> {
        type Shared = Arc<Mutex<Box<dyn Renderer>>>;
        let shared = |renderer: Box<dyn Renderer>| Arc::new(Mutex::new(renderer));
        let threads = self.threads.unwrap_or_else(rayon::current_num_threads);
        let renderers: Vec<Shared> = if self.is_cpu() && threads > 1 && jobs >= 2 * threads {
            (0..threads)
                .map(|_| Ok(shared(Box::new(self.cpu()?.threads(1)?))))
                .collect::<Result<_>>()?
        } else {
            vec![shared(self.renderer_for_stills()?); threads.clamp(1, jobs.max(1))]
        };
        let painters = renderers.into_iter().map(|renderer| {
            move |frame: &Frame| {
                let mut renderer = renderer.lock().unwrap_or_else(PoisonError::into_inner);
                renderer.warning(frame).into_iter().for_each(warn_once);
                renderer.submit(frame)
            }
        });
        Ok(painters.collect())
    }
}
