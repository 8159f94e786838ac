//! The command `share`, with a stand-in for the bundle. tests/web/run opens real pages.

use crate::support::{Folder, Run};

pub fn stand_in_bundle(folder: &Folder) -> std::path::PathBuf {
    folder.write("bundle/samepix.js", "// the viewer");
    folder.write("bundle/samepix.wasm.xz", "its module").parent().unwrap().into()
}

fn run(folder: &Folder, arguments: &str) -> Run {
    Run::of(folder.command(arguments).env("SAMEPIX_WEB", stand_in_bundle(folder)))
}

#[test]
fn a_page_has_its_flags_as_attributes_and_its_size_is_told() {
    let folder = Folder::with_models();
    let told = run(
        &folder,
        "share gear.obj -o a.html --view top --ortho --light dir:1,0,0 --light dir:0,1,0",
    )
    .quietly();
    let page = std::fs::read_to_string(folder.path("a.html")).unwrap();
    assert!(
        told.starts_with(&format!(
            "Wrote a.html: {} kB, of which the model takes ",
            page.len().div_ceil(1000)
        )),
        "{told}"
    );
    for part in [
        r#" view="top""#,
        r#" ortho="true""#,
        r#" light="dir:1,0,0 dir:0,1,0""#,
        "<title>gear.obj</title>",
    ] {
        assert!(page.contains(part), "{part}");
    }
    let piped =
        run(&folder, "share gear.obj -o - --view top --ortho --light dir:1,0,0 --light dir:0,1,0");
    assert!(piped.out == page && piped.messages.starts_with("Wrote"));
}

#[test]
fn what_could_not_be_shown_is_refused_and_writes_nothing() {
    let folder = Folder::with_models();
    folder.write("bad.obj", "v 1 2\n");
    for (arguments, cause) in [
        ("share bad.obj -o a.html", "bad.obj:1: "),
        ("share none.obj -o a.html", "none.obj"),
        ("share gear.obj -o a.html --hide wing", "wing"),
        ("share gear.obj -o a.html --environment sky.hdr", "sky.hdr"),
        ("share gear.obj -o a.png", "must end in .html"),
        ("diff gear.obj bad.obj --share a.html", "bad.obj:1: "),
        ("diff gear.obj knot.obj --share a.html --open", "cannot be used with"),
    ] {
        run(&folder, arguments).refuses(cause);
        assert!(!folder.path("a.html").exists(), "{arguments}");
    }
}

#[test]
fn a_build_with_no_bundle_names_the_command_that_makes_one() {
    let folder = Folder::with_models();
    for bundle in ["", "empty"] {
        let run = Run::of(folder.command("share gear.obj -o a.html").env("SAMEPIX_WEB", bundle));
        match option_env!("SAMEPIX_BUNDLE") {
            Some(_) => drop(run.quietly()),
            None => run.refuses("`packaging/web/build` makes it"),
        }
    }
}

#[test]
fn a_file_from_outside_the_models_folder_is_named() {
    let folder = Folder::new();
    folder.write("private.mtl", "newmtl a\n");
    folder
        .write("sent/a.obj", format!("mtllib ../private.mtl\nusemtl a\n{}", crate::support::CUBE));
    run(&folder, "share sent/a.obj -o a.html")
        .warns("private.mtl, which lies outside the model's folder");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(folder.path("private.mtl"), folder.path("sent/b.mtl")).unwrap();
        folder.write("sent/b.obj", format!("mtllib b.mtl\nusemtl a\n{}", crate::support::CUBE));
        run(&folder, "share sent/b.obj -o b.html").warns("private.mtl, which lies outside");
    }
}

#[test]
fn a_model_called_share_still_opens() {
    let folder = Folder::new();
    folder.write("share", crate::support::CUBE);
    assert!(folder.run("share --size 20x20").quietly().contains("share.samepix.png"));
}
