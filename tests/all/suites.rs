//! `samepix test` and `samepix diff`, as a team uses them.

use std::collections::BTreeSet;
use std::fs;

use samepix::Image;
use serde_json::Value;

use crate::support::{Folder, SPHERES_IN_CLASSIC, assert_same};

const TWO_CASES: &str = "[defaults]\nsize = \"40x30\"\n\n[[case]]\nname = \"gear-front\"\ninput = \"gear.obj\"\nview = \"front\"\n\n[[case]]\ninput = \"knot.obj\"\n";

fn recorded(suite: &str) -> Folder {
    let folder = Folder::with_models();
    folder.write("samepix.toml", suite);
    folder.run("test --update").quietly();
    folder
}

fn names(report: &str) -> Vec<String> {
    let report: Value = serde_json::from_str(report).unwrap();
    report["cases"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["name"].as_str().unwrap().into())
        .collect()
}

/// `image` with the green of pixel 7,5 one level off.
fn nudged(image: &Image) -> Image {
    Image::from_fn(image.width(), image.height(), |x, y| {
        let [r, g, b, a] = image.pixel(x, y);
        [r, g ^ u8::from([x, y] == [7, 5]), b, a]
    })
}

#[test]
fn init_update_and_test_are_all_that_it_takes() {
    let folder = Folder::with_models();
    folder.write("deep/er/PART.STL", crate::ply_and_stl::text_stl("a", [0, 3]));
    folder.run("test").refuses("--init");
    assert!(folder.run("test --init .").quietly().contains("--update"));
    folder.run("test --init .").refuses("already there");
    let first = folder.run("test");
    assert!(
        first.status == 1
            && first.out.contains("FAILED obj/gear-front: its golden is missing")
            && !folder.path("goldens").exists()
    );
    // Each run says what the goldens cannot protect, once for the two pictures of that model.
    let warns = |arguments: &str| {
        let run = folder.run(arguments);
        let is_only = run.messages.lines().count() == 1;
        assert!(run.status == 0 && is_only && run.messages.contains(SPHERES_IN_CLASSIC), "{run:?}");
        run.out
    };
    assert!(warns("test --update").ends_with("0 passed, 0 failed, 12 recorded\n"));
    assert_eq!(warns("test"), "12 passed, 0 failed\n");
    folder.run("render gear.obj --size 320x240 --view iso -o a.png").quietly();
    assert_eq!(
        fs::read(folder.path("a.png")).unwrap(),
        fs::read(folder.path("goldens/obj/gear-iso.png")).unwrap()
    );
}

#[test]
fn one_level_in_one_pixel_fails_and_only_that_golden_is_written_again() {
    let folder = recorded(TWO_CASES);
    let right = folder.image("goldens/knot.png");
    nudged(&right).save(folder.path("goldens/knot.png")).unwrap();
    let run = folder.run("test");
    assert!(
        run.status == 1
            && run.out.contains("FAILED knot: 1 of 1200 pixels differ, by 1 level: 7,5 is #"),
        "{run:?}"
    );
    assert_same(&right, &folder.image("samepix-failures/knot.actual.png"), "actual");
    assert_eq!(
        folder
            .image("samepix-failures/knot.diff.png")
            .pixels()
            .iter()
            .filter(|it| it[0] == 255)
            .count(),
        1
    );

    // Equal pixels in other bytes show whether the file was left alone.
    let untouched =
        [fs::read(folder.path("goldens/gear-front.png")).unwrap(), b"!".to_vec()].concat();
    folder.write("goldens/gear-front.png", &untouched);
    assert_eq!(
        folder.run("test --update").quietly(),
        "recorded knot\n1 passed, 0 failed, 1 recorded\n"
    );
    assert!(
        fs::read(folder.path("goldens/gear-front.png")).unwrap() == untouched
            && !folder.path("samepix-failures/knot.diff.png").exists()
    );
}

#[test]
fn a_broken_model_stops_nothing_and_an_unused_golden_is_reported() {
    let folder = recorded(TWO_CASES);
    folder.write("gear.obj", "v 0 0 zero\n");
    fs::copy(folder.path("goldens/knot.png"), folder.path("goldens/old.png")).unwrap();
    let run = folder.run("test --update");
    assert!(run.status == 2 && run.out == "1 passed, 0 failed, 1 could not be run\n", "{run:?}");
    assert!(
        run.messages.contains("error: case gear-front: gear.obj:1:")
            && run.messages.contains("warning: no case uses the golden goldens/old.png")
    );
    assert!(
        folder.path("goldens/old.png").exists() && folder.path("goldens/gear-front.png").exists()
    );
}

#[test]
fn globs_lists_and_ranges_expand_and_a_model_is_loaded_once() {
    let folder = Folder::with_models();
    folder.write("parts/a.obj", "mtllib absent.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    folder.write("parts/more/b.stl", crate::ply_and_stl::text_stl("b", [0, 1]));
    let cases = "[[case]]\ninput = \"../parts/**/*\"\nview = [\"top\", \"front\"]\n\
                 [[case]]\nname = \"spin\"\ninput = \"../parts/a.obj\"\nframe = \"2..3\"\naa = [1, 4]\nkd = [1, 0, 0]\n";
    folder.write(
        "suite/my.toml",
        format!("\u{feff}[defaults]\r\nsize = [16, 12]\r\neye = \"1,2,3\"\r\n{cases}"),
    );
    let run = folder.run("test suite/my.toml --update --json");
    let expected = "a.obj-top a.obj-front more/b.stl-top more/b.stl-front spin-frame-2-aa-1 spin-frame-2-aa-4 spin-frame-3-aa-1 spin-frame-3-aa-4";
    assert_eq!(names(&run.out).join(" "), expected);
    assert_eq!(run.messages.matches("absent.mtl").count(), 1);
    folder.run("render parts/a.obj --size 16x12 --eye 1,2,3 --kd 1,0,0 --aa 1 -o a.png");
    assert_same(
        &folder.image("a.png"),
        &folder.image("suite/goldens/spin-frame-2-aa-1.png"),
        "expanded",
    );
    assert_ne!(
        folder.image("suite/goldens/a.obj-top.png"),
        folder.image("suite/goldens/a.obj-front.png")
    );
}

#[test]
fn a_mistake_in_a_suite_gets_its_line() {
    let mistakes = [
        (
            "[[case]]\nname = \"a\"\nveiw = \"top\"\n",
            "samepix.toml:3: `veiw` is not a key here; did you mean `view`?",
        ),
        ("[default]\n[[case]]\n", ":1: `default` is not a key here; did you mean `defaults`?"),
        ("[defaults]\n\nfov = 400\n[[case]]\n", ":3: fov: the field of view must be"),
        ("[[case]]\nname = a\n", ":2: "),
        ("[case]\n", ":1: a case starts with [[case]]"),
        ("version = 2\nfuture = 1\n", ":1: the suite is of version 2"),
        (
            "[[case]]\nname = \"a\"\n[[case]]\nname = \"A\"\n",
            ":3: the name `A` is already taken by the case on line 1",
        ),
        ("[[case]]\ninput = \"*.ply\"\n", ":2: no file matches *.ply"),
        ("[[case]]\nframe = \"0..4000000000\"\n", "at most 1000000 cases"),
        ("", "no [[case]]"),
    ];
    for (suite, message) in mistakes {
        let folder = Folder::new();
        folder.write("samepix.toml", suite);
        folder.run("test").refuses(message);
    }
}

#[test]
fn an_update_never_writes_outside_the_goldens_folder() {
    let folder = Folder::new();
    for name in
        ["../out", "a/../../out", &folder.path("out").display().to_string(), "..\\out", "C:out"]
    {
        folder.write("suite/samepix.toml", format!("[[case]]\nsize = \"4x4\"\nname = '{name}'\n"));
        folder.run("test suite --update").refuses("cannot name a golden");
    }
    #[cfg(unix)]
    for (link, target, name) in [
        ("suite/goldens/away", "outside", "away/kept"),
        ("suite/goldens/a.png", "outside/kept.png", "a"),
    ] {
        folder.write("suite/goldens/readme", "");
        folder.write("outside/kept.png", "precious");
        std::os::unix::fs::symlink(folder.path(target), folder.path(link)).unwrap();
        folder.write("suite/samepix.toml", format!("[[case]]\nsize = \"4x4\"\nname = '{name}'\n"));
        let run = folder.run("test suite --update");
        assert!(run.status == 2 && run.messages.contains("is a link"), "{run:?}");
        assert_eq!(fs::read(folder.path("outside/kept.png")).unwrap(), b"precious");
    }
}

#[test]
fn shards_share_out_every_case_once_and_stably() {
    let shards = |last_frame: u32| {
        let folder = Folder::new();
        folder.write(
            "samepix.toml",
            format!("[[case]]\nsize = \"2x2\"\naa = 1\nframe = \"0..{last_frame}\"\n"),
        );
        assert_eq!(names(&folder.run("test --json --filter me-7 --filter me-8").out).len(), 2);
        folder.run("test --filter nothing").refuses("no case has nothing");
        folder.run("test --shard 0/3").refuses("I from 1 to N");
        [1, 2, 3].map(|index| names(&folder.run(&format!("test --json --shard {index}/3")).out))
    };
    let (before, after) = (shards(29), shards(39));
    assert!(
        before.concat().len() == 30 && before.concat().iter().collect::<BTreeSet<_>>().len() == 30
    );
    assert!(
        before
            .iter()
            .zip(&after)
            .all(|(before, after)| before.len() > 4 && after.starts_with(before))
    );
}

#[test]
fn a_name_stays_text_in_every_report_and_failures_come_first() {
    let folder = recorded(
        &TWO_CASES.replace("input = \"knot.obj\"", "name = '<b>&\"x'\ninput = \"knot.obj\""),
    );
    nudged(&folder.image("goldens/<b>&\"x.png")).save(folder.path("goldens/<b>&\"x.png")).unwrap();
    let run = folder.run("test --report out --junit out/junit.xml --json");
    assert_eq!((run.status, names(&run.out)), (1, vec!["gear-front".into(), "<b>&\"x".into()]));
    let [page, junit] = ["out/index.html", "out/junit.xml"]
        .map(|name| fs::read_to_string(folder.path(name)).unwrap());
    let escaped = "&#60;b&#62;&#38;&#34;x";
    assert!(
        !page.contains("<b>") && page.find(escaped).unwrap() < page.find("gear-front").unwrap()
    );
    assert_eq!(page.matches("src=\"").count(), page.matches("src=\"data:image/png").count());
    assert!(
        junit.contains(&format!("name=\"{escaped}\"><failure message=\"1 of 1200"))
            && junit.contains("tests=\"2\" failures=\"1\" errors=\"0\"")
    );
}

#[test]
fn a_png_records_only_the_picture_version_and_an_older_one_is_named() {
    let folder = recorded(TWO_CASES);
    let bytes = fs::read(folder.path("goldens/knot.png")).unwrap();
    let reader = png::Decoder::new(std::io::Cursor::new(&bytes)).read_info().unwrap();
    let [text] = &reader.info().uncompressed_latin1_text[..] else { panic!() };
    assert!(
        text.text == samepix::PICTURE_VERSION.to_string()
            && !bytes.windows(4).any(|it| it == b"tIME")
    );

    let mut encoder =
        png::Encoder::new(fs::File::create(folder.path("goldens/knot.png")).unwrap(), 40, 30);
    encoder.add_text_chunk(text.keyword.clone(), "0".into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[0; 1200]).unwrap();
    assert!(folder.run("test").out.contains("an older picture version (0, and this is"));
}

#[test]
fn killing_an_update_leaves_every_golden_whole() {
    let suite = |level: u32| {
        format!(
            "[[case]]\ninput = \"gear.obj\"\nsize = \"400x300\"\naa = 1\nframe = \"0..149\"\nbackground = \"{level},0,0\"\n"
        )
    };
    let folder = recorded(&suite(0));
    folder.write("samepix.toml", suite(1));
    let red_of =
        |frame: u32| folder.image(&format!("goldens/gear-frame-{frame}.png")).pixel(0, 0)[0];
    for frame in [2, 30, 60] {
        let mut update =
            folder.command("test --update").stdout(std::process::Stdio::null()).spawn().unwrap();
        while red_of(frame) == 0 && update.try_wait().unwrap().is_none() {}
        update.kill().unwrap();
        update.wait().unwrap();
        assert!(red_of(frame) == 255 && (0..150).all(|frame| [0, 255].contains(&red_of(frame))));
    }
}

#[test]
fn diff_is_exact_unless_it_is_given_a_tolerance() {
    let folder = Folder::new();
    folder.run("render --size 20x10 -o a.png").quietly();
    folder.run("render --size 20x11 -o taller.png").quietly();
    folder.image("a.png").save(folder.path("a.ppm")).unwrap();
    nudged(&folder.image("a.png")).save(folder.path("b.png")).unwrap();
    let statuses = [
        ("a.ppm", 0),
        ("b.png -o d.png", 1),
        ("b.png --tolerance 1", 0),
        ("b.png --max-pixels 1", 0),
        ("taller.png --max-pixels 999", 1),
        ("absent.png", 2),
        ("b.png -o ./a.png", 2),
    ];
    for (arguments, status) in statuses {
        assert_eq!(folder.run(&format!("diff a.png {arguments}")).status, status, "{arguments}");
    }
    assert_eq!(folder.image("d.png").pixel(7, 5), [255, 224, 0, 255]);
}

#[test]
fn assert_golden_fails_until_its_variable_records() {
    // The variable must not reach other tests, so this one runs itself again as a process.
    if let Some(golden) = std::env::var_os("GOLDEN_UNDER_TEST") {
        return samepix::assert_golden(&Image::from_fn(9, 9, |x, _| [x as u8, 0, 0, 255]), golden);
    }
    let folder = Folder::new();
    let passes = |update: &str| {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        again
            .arg("assert_golden_fails_until")
            .env("GOLDEN_UNDER_TEST", folder.path("new/ramp.png"))
            .env("SAMEPIX_UPDATE", update);
        again.output().unwrap().status.success()
    };
    assert!(!passes("0") && folder.path("new/ramp.actual.png").exists());
    assert!(passes("1") && passes("") && !folder.path("new/ramp.actual.png").exists());
    nudged(&folder.image("new/ramp.png")).save(folder.path("new/ramp.png")).unwrap();
    assert!(!passes("") && folder.path("new/ramp.diff.png").exists());
}
