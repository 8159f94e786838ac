//! The flags that have outcomes written to files, which `test`, `check` and `diff` share.

use std::path::PathBuf;
use std::time::Duration;

use crate::Result;
use crate::error::bail;
use crate::golden::report::{self, Page};

#[derive(clap::Args)]
pub(super) struct ReportFlags {
    /// Write a page that shows what has failed or changed, as DIR/index.html
    #[arg(long, value_name = "DIR")]
    pub report: Option<PathBuf>,
    /// Write the outcomes as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write them as Markdown, for a pull request
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Print them as JSON
    #[arg(long)]
    pub json: bool,
}

impl ReportFlags {
    /// Fails if a report would replace some other file. It is asked before the work.
    pub fn check(&self) -> Result<()> {
        if self.junit.is_some() && self.junit == self.markdown {
            bail!("--junit and --markdown name one file, so one report would be lost");
        }
        self.junit.as_deref().map(report::check_junit_path).transpose()?;
        self.markdown.as_deref().map(report::check_markdown_path).transpose()?;
        self.report.as_deref().map(Page::path_in).transpose().map(drop)
    }

    /// Writes each report of what `page` holds, and returns a line that says where the page is. `tally` sums it
    /// up with no text of a user's.
    pub fn write(&self, page: &Page, tally: &str, time: Duration) -> Result<Option<String>> {
        self.junit.iter().try_for_each(|it| report::write_junit(it, page.outcomes, time))?;
        self.markdown
            .iter()
            .try_for_each(|it| report::write_markdown(it, tally, page.outcomes, page.unused))?;
        let path = self.report.as_deref().map(|it| page.write(it)).transpose()?;
        Ok(path.map(|it| format!("The report is in {}", it.display())))
    }
}
