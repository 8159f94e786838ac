//! Finds a way to draw exactly on this machine.
//!
//! A driver may refuse a pipeline, lose its device or round in its own way. So each way must pass
//! the self-check, and the next is tried if it does not: 32-bit atomics, soft arithmetic, and then
//! the next adapter.

use super::adapter::{NONE_FOUND, headless_instance};
use super::source::Atomics;
use super::{Adapter, Arithmetic, GpuRenderer, check};
use crate::{Error, ErrorKind, Result};

/// A callback that receives the reason why each configuration was abandoned.
type Report<'a> = &'a mut dyn FnMut(Error);

const ANY_ARITHMETIC: &[Arithmetic] = &[Arithmetic::Fenced, Arithmetic::Soft];

impl GpuRenderer {
    /// Checks `adapter` against the CPU on a small scene. Where it fails or differs, this falls
    /// back to 32-bit atomics and then to soft arithmetic, and fails if those do too.
    pub fn new(adapter: &Adapter) -> Result<Self> {
        or_reasons(&mut drop, |report| Self::start(adapter, report))
    }

    /// Uses one kind of arithmetic, and fails if the adapter does not pass the self-check with it.
    pub fn with_arithmetic(adapter: &Adapter, arithmetic: Arithmetic) -> Result<Self> {
        or_reasons(&mut drop, |report| first_to_pass(adapter, &[arithmetic], make, report))
    }

    /// The renderer may be on a new device, if a failed attempt left `adapter`'s device unusable.
    pub(crate) fn start(adapter: &Adapter, report: Report) -> Option<Self> {
        first_to_pass(adapter, ANY_ARITHMETIC, make, report)
    }

    /// Starts on the first of `adapters` that can draw exactly.
    pub(crate) fn on_first_of(
        mut adapters: impl Iterator<Item = Result<Adapter>>,
        report: Report,
    ) -> Result<Self> {
        or_reasons(report, |report| {
            adapters.find_map(|it| Self::start(&it.map_err(&mut *report).ok()?, report))
        })
    }

    pub(crate) fn on_any_adapter(report: Report) -> Result<Self> {
        Self::on_first_of(Adapter::each(&headless_instance(), None), report)
    }

    /// Starts on a real GPU, if one can draw exactly. A software adapter is slower than `cpu`.
    pub(crate) fn on_hardware(report: Report) -> Option<Self> {
        let adapters = Adapter::each(&headless_instance(), None).flatten();
        adapters.take_while(Adapter::is_hardware).find_map(|it| Self::start(&it, report))
    }
}

/// If `start` succeeds, reports its failed attempts. Otherwise joins them into one error.
fn or_reasons(
    report: Report,
    start: impl FnOnce(Report) -> Option<GpuRenderer>,
) -> Result<GpuRenderer> {
    let mut reasons: Vec<Error> = Vec::new();
    match start(&mut |reason| reasons.push(reason)) {
        Some(renderer) => {
            reasons.into_iter().for_each(report);
            Ok(renderer)
        }
        None if reasons.is_empty() => Err(Error::new(NONE_FOUND).of_kind(ErrorKind::Backend)),
        None => Err(Error::new(
            reasons.iter().map(Error::to_string).collect::<Vec<String>>().join("; "),
        )),
    }
}

fn make(adapter: &Adapter, atomics: Atomics, arithmetic: Arithmetic) -> Result<GpuRenderer> {
    GpuRenderer::unchecked(adapter, atomics, arithmetic, |source| source)
}

pub(super) fn first_to_pass(
    adapter: &Adapter,
    kinds: &[Arithmetic],
    make: impl Fn(&Adapter, Atomics, Arithmetic) -> Result<GpuRenderer>,
    report: Report,
) -> Option<GpuRenderer> {
    let wide = adapter.atomics().contains(&Atomics::Wide).then_some((Atomics::Wide, kinds[0]));
    let ways = wide.into_iter().chain(kinds.iter().map(|&it| (Atomics::Narrow, it)));
    let mut adapter = adapter.clone();
    for (atomics, arithmetic) in ways {
        let checked = make(&adapter, atomics, arithmetic)
            .and_then(|mut renderer| check::run(&mut renderer).map(|()| renderer));
        match checked {
            Ok(renderer) => return Some(renderer),
            Err(cause) => {
                report(cause.within(format!("with {atomics} atomics and {arithmetic} arithmetic")));
            }
        }
        if adapter.status().is_err() {
            adapter = adapter.reopen().map_err(&mut *report).ok()?;
        }
    }
    None
}
