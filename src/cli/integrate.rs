//! `samepix integrate` and `samepix completions`: what a shell, `man` and a desktop need.

use std::path::{Path, PathBuf};
use std::process;
use std::sync::OnceLock;

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use glam::DMat4;

use super::Outcome;
use crate::console::{say, warn};
use crate::image::Format;
use crate::output;
use crate::scene::builtin::trefoil;
use crate::{Background, Error, Material, Preset, Result, Scene, View};

/// The script that starts the command, where the process's own program is an interpreter.
pub(crate) static LAUNCHER: OnceLock<PathBuf> = OnceLock::new();

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A data folder, such as ~/.local/share or a package's usr/share
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

#[derive(clap::Args)]
pub(super) struct CompletionArguments {
    shell: Shell,
}

pub(super) fn run(Arguments { folder }: Arguments) -> Result<Outcome> {
    let program = LAUNCHER
        .get()
        .cloned()
        .map_or_else(std::env::current_exe, Ok)
        .map_err(|it| Error::new(format!("cannot find this program: {it}")))?;
    // A package is put together in another place than it is installed in.
    let is_staged = folder.ends_with("usr/share") && folder != Path::new("/usr/share");
    let with_program = |entry: &str| {
        if is_staged { entry.into() } else { with_path(entry, &program) }.into_bytes()
    };
    let fixed = [
        (
            "applications/samepix.desktop",
            with_program(include_str!("../../packaging/samepix.desktop")),
        ),
        (
            "thumbnailers/samepix.thumbnailer",
            with_program(include_str!("../../packaging/samepix.thumbnailer")),
        ),
        ("mime/packages/samepix.xml", include_bytes!("../../packaging/samepix.xml").to_vec()),
        ("icons/hicolor/256x256/apps/samepix.png", icon()?),
        ("bash-completion/completions/samepix", completions(Shell::Bash)),
        ("zsh/site-functions/_samepix", completions(Shell::Zsh)),
        ("fish/vendor_completions.d/samepix.fish", completions(Shell::Fish)),
    ];
    for (name, bytes) in
        fixed.map(|(name, bytes)| (name.to_owned(), bytes)).into_iter().chain(man_pages()?)
    {
        let path = folder.join(name);
        output::create_folder_for(&path)?;
        output::write_atomically(&path, &bytes)?;
        say(format!("Wrote {}", path.display()))?;
    }
    if !is_staged && cfg!(all(unix, not(target_vendor = "apple"))) {
        register("update-mime-database", &folder.join("mime"));
        register("update-desktop-database", &folder.join("applications"));
    }
    Ok(Outcome::Success)
}

/// `entry` with the whole path of the program, since a desktop's PATH seldom has cargo's or pip's folder.
fn with_path(entry: &str, program: &Path) -> String {
    let path = program.to_string_lossy();
    // A command line has escapes of its own, inside those of every value.
    let is_plain = |it: char| it.is_alphanumeric() || "/-_.+,:@".contains(it);
    let escaped = ['\\', '"', '`', '$']
        .iter()
        .fold(path.replace('%', "%%"), |text, it| text.replace(*it, &format!("\\{it}")));
    let word = if path.chars().all(is_plain) { escaped } else { format!("\"{escaped}\"") };
    let value = |text: &str| text.replace('\\', r"\\").replace('\n', r"\n");
    entry
        .replace("\nExec=samepix", &format!("\nExec={}", value(&word)))
        .replace("\nTryExec=samepix", &format!("\nTryExec={}", value(&path)))
}

/// A desktop reads only the caches that these tools write.
fn register(tool: &str, folder: &Path) {
    let run = process::Command::new(tool).arg(Path::new(".").join(folder)).output();
    if !run.is_ok_and(|it| it.status.success()) {
        warn(format!(
            "the desktop will not know of samepix until you run: {tool} {}",
            folder.display()
        ));
    }
}

pub(super) fn print_completions(
    CompletionArguments { shell }: CompletionArguments,
) -> Result<Outcome> {
    // `say` would escape a tab.
    say(String::from_utf8_lossy(&completions(shell)).trim_end().replace('\t', "    "))
        .map(|()| Outcome::Success)
}

fn completions(shell: Shell) -> Vec<u8> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut super::Arguments::command(), "samepix", &mut script);
    script
}

/// One for the command and one for each subcommand.
fn man_pages() -> Result<Vec<(String, Vec<u8>)>> {
    let mut root = super::Arguments::command().disable_help_subcommand(true);
    root.build();
    let page = |command: &Command| {
        let (manual, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
        manual.render(&mut text).map_err(Error::new)?;
        // The examples would be under a heading that says nothing, and run together.
        let text =
            String::from_utf8_lossy(&text).replace(".SH EXTRA\nExamples:\n", ".SH EXAMPLES\n.nf\n");
        Ok((format!("man/man1/{}", manual.get_filename()), text.into_bytes()))
    };
    [&root].into_iter().chain(root.get_subcommands()).map(page).collect()
}

fn icon() -> Result<Vec<u8>> {
    let gold = Material { specular: [1.0, 0.92, 0.72].into(), ..Material::new([0.96, 0.68, 0.2]) };
    let view =
        View::new().size([256, 256]).preset(Preset::Front).background(Background::Transparent);
    Format::Png.encode(&Scene::new().add(&trefoil(384), &gold, DMat4::IDENTITY).render(&view)?)
}
