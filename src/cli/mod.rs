//! The `samepix` command. It is public only so that the binary can call it.

pub(crate) mod advice;
mod arrays;
mod batch;
mod bench;
mod blank;
mod cameras;
mod check;
mod color;
mod compare;
mod convert;
mod diff;
mod doctor;
mod film;
mod flags;
mod hints;
mod idle_flags;
mod info;
pub(crate) mod integrate;
mod job;
mod open;
mod picture;
mod progress;
mod render;
mod reports;
mod run;
mod share;
mod targets;
mod test;
mod thumbnail;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::{Parser, Subcommand};

use crate::console::{complain, say, warn, warn_once};
use crate::output::stem;
use crate::{Frame, Renderer, Result, Scene};

const EXAMPLES: &str = "\
Examples:
  samepix                                 Open the built-in scene in a window
  samepix gear.obj --watch                Open a model, and again at each save; H lists the keys
  samepix render gear.obj -o gear.png     Draw it with no window
  samepix compare gear.obj                Check that the GPU and the CPU agree on it
  samepix check gear.obj --solid          Find its holes and its flipped faces
  samepix share gear.obj -o gear.html     Write a page that shows it in any browser
  samepix test --init .                   Start golden-image tests of the models here

Exit status: 0 on success, 1 if pictures differ or a rule is broken, 2 if something could not be done.";

macro_rules! examples {
    ($($line:literal),*) => { concat!("Examples:", $("\n  samepix ", $line),*) };
}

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
    #[command(after_help = examples!("render gear.obj -o gear.png --size 1920x1080 --view iso", "render gear.obj -o cut.png --section x --grid", "render walker.mdl -o walker.gif", "render gear.obj knot.obj --out-dir pictures"))]
    Render(render::Arguments),
    /// Draw with gpu and with cpu, and count the pixels that differ
    #[command(after_help = examples!("compare gear.obj", "compare gear.obj --backend native -o strays.png"))]
    Compare(compare::Arguments),
    /// Count and measure what files hold
    #[command(after_help = examples!("info gear.obj --json"))]
    Info(info::Arguments),
    /// Find holes, flipped faces, thin walls and overhangs, and hold models to rules and budgets
    #[command(after_help = examples!("check gear.obj", "check gear.obj --solid --min-wall 0.01 -o defects.png", "check lantern.obj --max-triangles 50000 --max-texture 2048 --json"))]
    Check(check::Arguments),
    /// Time whole frames while the camera circles the model
    #[command(after_help = examples!("bench gear.obj --frames 20 --backend cpu --threads 1"))]
    Bench(bench::Arguments),
    /// Run a scene script, with its save commands and its animation
    #[command(after_help = examples!("run walker.mdl --out-dir out"))]
    Run(run::Arguments),
    /// Check pictures against their goldens, with no tolerance
    #[command(after_help = examples!("test --init .", "test --update", "test --shard 1/2 --report report"))]
    Test(test::Arguments),
    /// Compare two images, or two versions of a model: from every side, and by their distance
    #[command(after_help = examples!("diff gear.png gear.png -o difference.png", "diff gear.obj gear.obj --report report", "diff gear.obj gear.obj --max-deviation 0.01 --map map.png"))]
    Diff(diff::Arguments),
    /// Write one HTML file that shows a model in a browser; `diff --share` writes one of two versions
    #[command(after_help = examples!("share gear.obj -o gear.html", "share lantern.obj -o cut.html --view iso --section x"))]
    Share(share::Arguments),
    /// Change an image's format, or reduce its colours
    #[command(after_help = examples!("convert gear.png gear.gif --dither floyd-steinberg --colors 16"))]
    Convert(convert::Arguments),
    /// Print a colour in every model
    #[command(after_help = examples!("color tomato -o diagram.png"))]
    Color(color::Arguments),
    /// Check every adapter and instruction set here, and print a report
    Doctor,
    /// Draw a small square PNG, as a file manager asks
    #[command(after_help = examples!("thumbnail gear.obj small.png --size 128"))]
    Thumbnail(thumbnail::Arguments),
    /// Write the completions, man pages, desktop entry and thumbnailer into a data folder
    #[command(after_help = examples!("integrate share"))]
    Integrate(integrate::Arguments),
    /// Print the completions for a shell
    #[command(after_help = examples!("completions bash"))]
    Completions(integrate::CompletionArguments),
}

/// How a command that ran to its end came out.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Success = 0,
    Failure = 1,
    /// It has already said what it could not do.
    PartlyUndone = 2,
}

impl Outcome {
    fn of(has_passed: bool) -> Self {
        if has_passed { Self::Success } else { Self::Failure }
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    ExitCode::from(run_as_process(std::env::args_os().collect()))
}

/// Runs a command, whose first word names the program, and returns its exit status. The process
/// must do nothing else, since this may end it.
pub(crate) fn run_as_process(words: Vec<OsString>) -> u8 {
    supervise(|| run(parse(words).unwrap_or_else(|it| hints::with_hint(it).exit())))
}

/// A file or a folder called `check` or `share` is opened, wherever the words make no sense as that command.
fn parse(mut words: Vec<OsString>) -> std::result::Result<Arguments, clap::Error> {
    Arguments::try_parse_from(&words).or_else(|error| {
        let is_file =
            |it: &&mut OsString| (*it == "check" || *it == "share") && Path::new(it).exists();
        let Some(word) = words.get_mut(1).filter(is_file) else { return Err(error) };
        *word = Path::new(".").join(&word).into();
        Arguments::try_parse_from(words).map_err(|_| error)
    })
}

/// Opens the window on a scene that no file holds, as all that the process does.
#[cfg(feature = "viewer")]
pub(crate) fn show_as_process(name: String, scene: Scene, view: crate::View) -> u8 {
    supervise(|| open::show(name, scene, view).map(|()| Outcome::Success))
}

fn supervise(command: impl FnOnce() -> Result<Outcome>) -> u8 {
    // A parser's panic becomes an ordinary error, so nothing is printed until one is seen to escape.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    let last_panic = || LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|it| it == "0") {
        std::panic::set_hook(Box::new(move |panic| *last_panic() += &format!("\n{panic}")));
    }
    crate::input::start_protecting();
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(command));
    let outcome = outcome.unwrap_or_else(|_| {
        complain(format!("this is a fault in samepix; please report it{}", last_panic()));
        Ok(Outcome::PartlyUndone)
    });
    let status = outcome.map_err(complain).unwrap_or(Outcome::PartlyUndone) as u8;
    #[cfg(feature = "viewer")]
    if crate::viewer::is_at_work() {
        exit_at_once(status);
    }
    drop(std::io::Write::flush(&mut std::io::stdout()));
    status
}

/// Ends the process without running the libraries' exit handlers, which would free what a driver's
/// compiler is using on another thread. Waiting for that thread could take a minute.
#[cfg(feature = "viewer")]
#[expect(unsafe_code)]
fn exit_at_once(status: u8) -> ! {
    // SAFETY: every C library has this function with this signature, and it reads no memory.
    unsafe extern "C" {
        safe fn _exit(status: std::ffi::c_int) -> !;
    }
    drop(std::io::Write::flush(&mut std::io::stdout()));
    _exit(status.into())
}

fn run(arguments: Arguments) -> Result<Outcome> {
    if let Some(Command::Render(_) | Command::Info(_) | Command::Check(_) | Command::Test(_)) =
        arguments.command
    {
        crate::load::list_folders_once();
    }
    match arguments.command {
        None => open::run(arguments.open),
        Some(Command::Render(arguments)) => render::run(arguments),
        Some(Command::Compare(arguments)) => compare::run(arguments),
        Some(Command::Info(arguments)) => info::run(arguments),
        Some(Command::Check(arguments)) => check::run(arguments),
        Some(Command::Bench(arguments)) => bench::run(arguments),
        Some(Command::Run(arguments)) => run::run(arguments),
        Some(Command::Test(arguments)) => test::run(arguments),
        Some(Command::Diff(arguments)) => diff::run(arguments),
        Some(Command::Share(arguments)) => share::run(arguments),
        Some(Command::Convert(arguments)) => convert::run(arguments),
        Some(Command::Color(arguments)) => color::run(arguments),
        Some(Command::Doctor) => doctor::run(),
        Some(Command::Thumbnail(arguments)) => thumbnail::run(arguments),
        Some(Command::Integrate(arguments)) => integrate::run(arguments),
        Some(Command::Completions(arguments)) => integrate::print_completions(arguments),
    }
}

/// Prints what a picture of `frame` leaves out, unless that has been said.
fn warn_of_omissions(frame: &Frame, renderer: &dyn Renderer) {
    frame.warnings().iter().cloned().chain(renderer.warning(frame)).for_each(warn_once);
}

/// The scene in `file` with its warnings printed, or the built-in one.
fn load(file: Option<&Path>) -> Result<Scene> {
    let scene = file.map_or_else(|| Ok(Scene::builtin()), progress::load)?;
    scene.warnings().iter().for_each(warn);
    Ok(scene)
}

/// Likewise one scene of any number of files.
fn load_together(files: &[PathBuf]) -> Result<Scene> {
    let scenes = files.iter().map(|file| Ok((file.clone(), load(Some(file))?)));
    Scene::together(scenes.collect::<Result<Vec<(PathBuf, Scene)>>>()?)
}
