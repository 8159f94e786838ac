//! The `samepix` command. It is public only so that the binary can call it.

mod bench;
mod color;
mod compare;
mod convert;
mod diff;
mod doctor;
mod flags;
mod info;
mod open;
mod picture;
mod progress;
mod render;
mod run;
mod test;

use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::{complain, warn};
use crate::output::{say, stem};
use crate::{Result, Scene};

const EXAMPLES: &str = "\
Examples:
  samepix                                 Open the built-in scene in a window
  samepix gear.obj --mode edges           Open a model, with its wireframe over it
  samepix render gear.obj -o gear.png     Draw it with no window
  samepix compare gear.obj                Check that the GPU and the CPU agree on it
  samepix test --init .                   Start golden-image tests of the models here

Exit status: 0 on success, 1 if pictures differ, 2 if something could not be done.";

/// A 3D viewer whose GPU and CPU renderers draw the same frame byte for byte.
#[derive(Parser)]
#[command(name = "samepix", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    open: open::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Draw a picture or an animation with no window
    Render(render::Arguments),
    /// Draw with gpu and with cpu, and count the pixels that differ
    Compare(compare::Arguments),
    /// Count and measure what a file holds
    Info(info::Arguments),
    /// Time whole frames while the camera circles the model
    Bench(bench::Arguments),
    /// Run a scene script, with its save commands and its animation
    Run(run::Arguments),
    /// Check pictures against their goldens, with no tolerance
    Test(test::Arguments),
    /// Compare two images
    Diff(diff::Arguments),
    /// Change an image's format, or reduce its colours
    Convert(convert::Arguments),
    /// Print a colour in every model
    Color(color::Arguments),
    /// Check every adapter and instruction set here, and print a report
    Doctor,
}

/// How a command that ran to its end came out.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Success = 0,
    PicturesDiffer = 1,
    /// It has already said what it could not do.
    PartlyUndone = 2,
}

impl Outcome {
    fn of(all_same: bool) -> Self {
        if all_same { Self::Success } else { Self::PicturesDiffer }
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        None => open::run(arguments.open),
        Some(Command::Render(arguments)) => render::run(arguments),
        Some(Command::Compare(arguments)) => compare::run(arguments),
        Some(Command::Info(arguments)) => info::run(arguments),
        Some(Command::Bench(arguments)) => bench::run(arguments),
        Some(Command::Run(arguments)) => run::run(arguments),
        Some(Command::Test(arguments)) => test::run(arguments),
        Some(Command::Diff(arguments)) => diff::run(arguments),
        Some(Command::Convert(arguments)) => convert::run(arguments),
        Some(Command::Color(arguments)) => color::run(arguments),
        Some(Command::Doctor) => doctor::run(),
    };
    match outcome {
        Ok(outcome) => ExitCode::from(outcome as u8),
        Err(error) => {
            complain(error);
            ExitCode::from(2)
        }
    }
}

/// The scene in `file` with its warnings printed, or the built-in one.
fn load(file: Option<&Path>) -> Result<Scene> {
    let scene = file.map_or_else(|| Ok(Scene::builtin()), progress::load)?;
    scene.warnings().iter().for_each(warn);
    Ok(scene)
}
