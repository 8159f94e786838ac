//! `samepix share`: one HTML file that shows a model in any browser.

use std::path::{Path, PathBuf};

use super::flags::{ViewFlags, output_file};
use super::{Outcome, say};
use crate::console::warn_once;
use crate::error::bail;
use crate::load::{extension_of, models_among};
use crate::share::{Bundle, Gathered};
use crate::{Result, input, output};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models, scripts or folders of them, to be shown together; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The page, or - for standard output
    #[arg(short, long, value_name = "OUT.html", value_parser = output_file())]
    output: PathBuf,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(Arguments { files, output, view }: Arguments) -> Result<Outcome> {
    write(&output, || Gathered::of_files(&models_among(files)?, &view.0))
}

/// What can fail quickly does so before `gather` is called.
pub(super) fn write(path: &Path, gather: impl FnOnce() -> Result<Gathered>) -> Result<Outcome> {
    if !input::is_standard_stream(path) && !["html", "htm"].contains(&&*extension_of(path)) {
        bail!("{} must end in .html, or no browser would open it", path.display());
    }
    let bundle = Bundle::find()?;
    output::check(path)?;
    let Gathered { parcel, view, warnings, outsiders } = gather()?;
    warnings.into_iter().chain(outsiders).for_each(warn_once);
    let page = bundle.page(&parcel, &view)?;
    output::write_atomically(path, page.text.as_bytes())?;
    say(format!("Wrote {}: {}", path.display(), page.sizes())).map(|()| Outcome::Success)
}
