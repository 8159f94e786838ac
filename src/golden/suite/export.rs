//! Lists each view in the project's goldens as a model and flags, for the tests in a browser.

use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Case, Suite, Version};
use crate::golden::record::Record;
use crate::golden::sheet::Sheet;
use crate::golden::subject::Subject;
use crate::{Image, Scene, View};

fn views_of(suite: &Suite, case: &Case) -> Vec<Value> {
    let scene = case.input.as_ref().map_or_else(Scene::builtin, |it| Scene::load(it).unwrap());
    let (check, subject) =
        (suite.check(case, false), Subject::new(&scene, &case.view, &case.sheets));
    let sheets = match suite.version {
        Version::One => vec![Sheet::plain(case.view.clone())],
        Version::Two => {
            let (record, own) =
                (Record::read(&check.record(), false).unwrap().unwrap(), subject.layout().unwrap());
            subject.sheets(&record.layout.with_new_of(&own), &own).unwrap()
        }
    };
    let mut views = Vec::new();
    for sheet in sheets {
        let golden = check.golden(&sheet.suffix).read().unwrap().unwrap().0;
        for (number, tile) in (0..).zip(&sheet.tiles) {
            let (name, flags) = (
                format!("{}{} {number}", case.name, sheet.suffix),
                tile.as_view(&scene).unwrap().flags(),
            );
            let mut view = View::new();
            flags.iter().for_each(|(name, value)| view.set(name, value).unwrap());
            let drawn = scene.render(&view).unwrap().into_visible();
            let (width, height) = (drawn.width(), drawn.height());
            let stored = Image::from_fn(width, height, |x, y| {
                golden.pixel(number % 2 * width + x, number / 2 * height + y)
            });
            assert!(drawn == stored, "{name}: {flags:?}");
            let digest = Sha256::digest(stored.pixels().as_flattened());
            let digest: String = digest.iter().map(|it| format!("{it:02x}")).collect();
            views.push(
                json!({ "name": name, "input": case.input, "flags": flags, "digest": digest }),
            );
        }
    }
    views
}

/// Returns how many there are.
fn export(folders: &[&str]) -> usize {
    let mut views: Vec<Value> = Vec::new();
    for folder in folders {
        let suite = Suite::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
        views.extend(suite.cases.iter().flat_map(|it| views_of(&suite, it)));
    }
    if let Some(file) = std::env::var_os("SAMEPIX_GOLDEN_VIEWS") {
        std::fs::write(file, json!(views).to_string()).unwrap();
    }
    views.len()
}

#[test]
#[cfg(feature = "viewer")]
fn flags_alone_draw_each_view_of_the_goldens() {
    assert!(
        export(&["tests", "tests/formats", "tests/released", "tests/released/version-2"]) > 100
    );
}

#[test]
#[cfg(feature = "step")]
fn flags_alone_draw_each_view_of_the_step_golden() {
    assert!(export(&["tests/step"]) > 1);
}
