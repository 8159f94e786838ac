//! What holds for the project as a whole: its layers, its manual and what it installs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, Run, project};

fn files_below(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|it| files_below(&it.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(project("").join(path)).unwrap()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|it| !it.is_empty())
}

#[test]
fn a_module_uses_only_those_above_it_in_the_architecture() {
    let page = read("ARCHITECTURE.md");
    let rows = page.lines().filter_map(|it| it.strip_prefix("| `")?.split(" | ").next());
    let layers: Vec<&str> = rows.flat_map(words).collect();
    let root = read("src/lib.rs");
    let mut homes: BTreeMap<&str, &str> = layers.iter().map(|it| (*it, *it)).collect();
    for export in root.split("pub use ").skip(1).filter_map(|it| it.split(';').next()) {
        let mut names = words(export).filter(|it| *it != "self");
        let home = names.next().unwrap();
        homes.extend(names.map(|name| (name, home)));
    }
    let rank = |module: &str| {
        layers.iter().position(|it| *it == module).unwrap_or_else(|| panic!("{module} has no row"))
    };
    for file in files_below(&project("src")) {
        let module =
            words(file.strip_prefix(project("src")).unwrap().to_str().unwrap()).next().unwrap();
        if ["lib", "main"].contains(&module) || file.extension().unwrap() != "rs" {
            continue;
        }
        let code: String = read(&file).lines().filter(|it| !it.trim().starts_with("//")).collect();
        for path in code.split("crate::").skip(1) {
            let named =
                path.strip_prefix('{').map_or(words(path).next(), |list| list.split('}').next());
            for name in words(named.unwrap()) {
                assert!(rank(homes[name]) <= rank(module), "{} uses {name}", file.display());
            }
        }
    }
}

#[test]
fn no_files_of_one_folder_import_each_other_in_a_circle() {
    let siblings = |file: &PathBuf| -> Vec<PathBuf> {
        let code: String = read(file).lines().filter(|it| !it.trim().starts_with("//")).collect();
        let named = code.split("super::").skip(1).filter_map(|path| {
            path.strip_prefix('{').map_or(words(path).next(), |list| list.split('}').next())
        });
        named
            .flat_map(words)
            .map(|it| file.with_file_name(format!("{it}.rs")))
            .filter(|it| it.exists() && it != file)
            .collect()
    };
    let files = ["src", "crates"]
        .into_iter()
        .flat_map(|it| files_below(&project(it)))
        .filter(|it| it.extension().is_some_and(|it| it == "rs") && !it.ends_with("mod.rs"));
    let mut imports: BTreeMap<PathBuf, Vec<PathBuf>> =
        files.map(|it| (it.clone(), siblings(&it))).collect();
    assert!(imports.values().flatten().count() > 300);
    // What imports nothing that is left cannot be in a circle.
    while let Some(leaf) = imports
        .iter()
        .find(|(_, used)| !used.iter().any(|it| imports.contains_key(it)))
        .map(|it| it.0.clone())
    {
        imports.remove(&leaf);
    }
    assert!(imports.is_empty(), "a circle is among {:?}", imports.keys());
}

#[test]
fn the_viewers_state_and_overlay_have_no_file_thread_or_clock() {
    let files = ["session", "state", "overlay"]
        .map(|it| files_below(&project("src/viewer").join(it)))
        .concat();
    assert!(files.len() > 30);
    for file in files {
        let code: String = read(&file).lines().filter(|it| !it.trim().starts_with("//")).collect();
        let barred = [
            "fs",
            "Path",
            "PathBuf",
            "env",
            "thread",
            "mpsc",
            "Instant",
            "SystemTime",
            "console",
            "host",
        ];
        assert_eq!(words(&code).find(|it| barred.contains(it)), None, "{}", file.display());
    }
}

fn pages() -> Vec<PathBuf> {
    let manual = files_below(&project("docs"))
        .into_iter()
        .filter(|it| it.extension().is_some_and(|it| it == "md"));
    manual.chain(["README.md", "ARCHITECTURE.md"].map(project)).collect()
}

#[test]
fn the_manuals_links_lead_somewhere_and_it_has_every_flag() {
    for page in pages() {
        for link in read(&page)
            .split("](")
            .skip(1)
            .filter_map(|it| it.split(')').next())
            .filter(|it| !it.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || {
                read(&target).lines().any(|it| {
                    it.trim_start_matches('#')
                        .trim()
                        .to_lowercase()
                        .replace(',', "")
                        .replace(' ', "-")
                        == anchor
                })
            };
            assert!(
                target.exists() && (anchor.is_empty() || has_anchor()),
                "{}: {link}",
                page.display()
            );
        }
    }
    let (folder, manual) = (Folder::new(), pages().into_iter().map(read).collect::<String>());
    for command in ["", "render", "check", "test", "bench", "diff", "share", "convert", "run"] {
        let help = folder.run(&format!("{command} --help")).quietly();
        for flag in help
            .split_whitespace()
            .filter(|it| it.starts_with("--"))
            .map(|it| it.trim_end_matches(['.', ',']))
        {
            let flag = flag.split('[').next().unwrap();
            assert!(
                manual.contains(flag) || ["--help", "--version", "--output"].contains(&flag),
                "{flag}"
            );
        }
    }
}

/// Runs lines of shell in which `samepix` is the command under test.
pub fn shell(folder: &Folder, lines: &str) -> Run {
    let bin = Path::new(env!("CARGO_BIN_EXE_samepix")).parent().unwrap();
    let mut shell = Command::new("bash");
    shell.args(["-ec", lines]).current_dir(folder.path("")).env("HOME", folder.path("home"));
    shell.env("PATH", format!("{}:{}", bin.display(), std::env::var("PATH").unwrap()));
    let elsewhere = Folder::new();
    shell.env("SAMEPIX_WEB", crate::sharing::stand_in_bundle(&elsewhere));
    Run::of(shell.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"))
}

/// Runs one line of the manual with small pictures, since large ones would only take longer.
fn try_example(folder: &Folder, example: &str) -> Run {
    let small = r#"samepix() {
        case "$*" in
        "test --init "*) command samepix "$@" && echo gallery >"$3/.samepixignore" && sed -i '/^input/a size = "24x24"' "$3/samepix.toml" ;;
        render* | compare* | bench* | run* | diff*.obj*) command samepix "$@" --size 64x48 ;;
        *) command samepix "$@" ;;
        esac
    }"#;
    shell(folder, &format!("{small}\n{example}"))
}

#[test]
fn every_example_in_the_help_and_the_manual_runs() {
    let folder = Folder::with_models();
    std::fs::copy(project("models/scripts/walker.mdl"), folder.path("walker.mdl")).unwrap();
    for command in [
        "render",
        "compare",
        "info",
        "check",
        "bench",
        "run",
        "test",
        "diff",
        "share",
        "convert",
        "color",
        "thumbnail",
        "integrate",
        "completions",
    ] {
        let help = folder.run(&format!("{command} --help")).quietly();
        for example in help.split_once("Examples:\n").unwrap().1.lines() {
            let run = try_example(&folder, example);
            assert!(
                run.status == i32::from(example.contains("native")) && run.messages.is_empty(),
                "{example}: {}",
                run.messages
            );
        }
    }

    let clone = Folder::new();
    shell(&clone, &format!("cp -r '{0}/models' . && mkdir tests && cp -r '{0}'/tests/{{formats,goldens,samepix.toml}} tests", project("").display())).quietly();
    for text in pages().into_iter().map(read) {
        let blocks = text.split("```sh\n").skip(1).filter_map(|it| it.split("```").next());
        for example in blocks.flat_map(str::lines).filter(|it| it.starts_with("samepix ")) {
            let run = try_example(&clone, example);
            assert!(run.status == 0 && run.messages.is_empty(), "{example}: {}", run.messages);
        }
    }
}

#[test]
fn integrate_writes_what_a_shell_and_a_desktop_can_use() {
    let folder = Folder::with_models();
    folder.run("integrate share").quietly();
    let complete = "source share/bash-completion/completions/samepix; COMP_WORDS=(samepix render --sec); COMP_CWORD=2; \
                    _samepix samepix --sec render; echo $COMPREPLY";
    assert_eq!(shell(&folder, complete).quietly(), "--section\n");
    let page = std::fs::read_to_string(folder.path("share/man/man1/samepix-render.1")).unwrap();
    assert!(page.contains("\\-\\-section") && page.contains(".SH EXAMPLES"));

    // As a file manager runs it, to a name with no ending.
    let entry =
        std::fs::read_to_string(folder.path("share/thumbnailers/samepix.thumbnailer")).unwrap();
    let line = entry.lines().find_map(|it| it.strip_prefix("Exec=")).unwrap();
    shell(&folder, &line.replace("%i", "gear.obj").replace("%o", "out.X4f").replace("%s", "64"))
        .quietly();
    let thumbnail = folder.image("out.X4f");
    assert_eq!(
        thumbnail,
        crate::support::render(
            &samepix::Scene::load(folder.path("gear.obj")).unwrap(),
            &crate::support::view("--size 64x64 --background transparent --look studio")
        )
    );
    assert_eq!(folder.image("share/icons/hicolor/256x256/apps/samepix.png").width(), 256);
}

#[test]
fn after_integrate_a_desktop_opens_models_with_samepix_and_no_compilers_objects() {
    let folder = Folder::with_models();
    if shell(&folder, "type gio desktop-file-validate update-mime-database").status != 0 {
        return crate::drivers::skip("gio or a desktop's databases");
    }
    // The program is on no PATH, in a folder whose name needs quoting.
    std::fs::create_dir(folder.path("my $tools")).unwrap();
    shell(&folder, "cp \"$(which samepix)\" 'my $tools'; 'my $tools/samepix' integrate share")
        .quietly();
    folder.write("main.obj", b"\x64\x86\x03\0\0\0\0\0\x10\x01\0\0\x09\0\0\0\0\0\0\0.text\0\0\0");
    let ask = |question: &str| {
        shell(&folder, &format!("export PATH=/usr/bin:/bin XDG_DATA_HOME=$PWD/share; {question}"))
            .quietly()
    };
    assert_eq!(ask("desktop-file-validate share/applications/samepix.desktop"), "");
    assert!(ask("gio mime model/obj").contains("samepix.desktop"));
    let kind = |name: &str| ask(&format!("gio info -a standard::content-type {name}"));
    assert!(kind("gear.obj").contains("model/obj") && !kind("main.obj").contains("model/obj"));
    // With no display it draws a picture.
    ask("gio launch share/applications/samepix.desktop gear.obj >/dev/null 2>&1");
    crate::desktop::eventually(|| folder.path("gear.samepix.png").exists().then_some(())).unwrap();

    let bare = Run::of(folder.command("integrate other").env("PATH", ""));
    assert!(bare.messages.contains("until you run: update-desktop-database"), "{bare:?}");
    // A package's files name no place of the machine that made it, and have no caches.
    folder.run("integrate stage/usr/share").quietly();
    assert!(
        folder.read("stage/usr/share/applications/samepix.desktop").contains("\nExec=samepix %F")
    );
    assert!(!folder.path("stage/usr/share/applications/mimeinfo.cache").exists());
}
