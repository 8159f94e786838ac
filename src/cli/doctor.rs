//! `samepix doctor`.

use std::env::consts::{ARCH, OS};

use pollster::block_on;

use super::{Outcome, say};
use crate::Result;
use crate::golden::doctor::Doctor;

pub(super) fn run() -> Result<Outcome> {
    #[cfg_attr(not(feature = "gpu"), expect(unused_mut, reason = "there is no more to examine"))]
    let mut doctor = block_on(Doctor::of_processor(&format!("{OS} {ARCH}"), say))?;
    #[cfg(feature = "gpu")]
    block_on(doctor.examine(crate::Adapter::all(), crate::Adapter::driver))?;
    Ok(Outcome::of(doctor.is_all_exact))
}
