//! The choices that a stage's variant sets offer. Each is one of the scene's variants, `SET=CHOICE`.

use std::collections::BTreeMap;

use openusd::sdf::Path;
use openusd::usd::Stage;

use super::prim::words_of;

/// The prims that offer each choice of each set.
#[derive(Default)]
pub(super) struct Variants(BTreeMap<(String, String), Vec<Path>>);

impl Variants {
    /// Notes those of the prim at `path`, whose `specs` are each a layer's id and a path in that.
    pub fn note(&mut self, stage: &Stage, path: &Path, specs: &[(String, Path)]) {
        for (layer, spec) in specs {
            let Some(layer) = stage.layer(layer) else { continue };
            let children =
                |path: &Path, field: &str| layer.data().try_field(path, field).ok().flatten();
            for set in
                children(spec, "variantSetChildren").as_deref().into_iter().flat_map(words_of)
            {
                let choices = children(&spec.append_variant_selection(set, ""), "variantChildren");
                for choice in choices.as_deref().into_iter().flat_map(words_of) {
                    self.0.entry((set.into(), choice.into())).or_default().push(path.clone());
                }
            }
        }
    }

    pub fn names(&self) -> Vec<String> {
        self.0.keys().map(|(set, choice)| format!("{set}={choice}")).collect()
    }

    /// The text of a layer that makes one of those choices wherever it is offered.
    pub fn layer_for(&self, variant: usize) -> Option<String> {
        let ((set, choice), paths) = self.0.iter().nth(variant)?;
        let mut paths: Vec<Vec<&str>> =
            paths.iter().map(|it| it.as_str().split('/').skip(1).collect()).collect();
        // A prim then comes before its descendants, and they all together.
        paths.sort();
        paths.dedup();
        let (mut text, mut open): (String, &[&str]) = ("#usda 1.0\n".into(), &[]);
        for path in &paths {
            let shared = open.iter().zip(path).take_while(|it| it.0 == it.1).count();
            text += &"}\n".repeat(open.len() - shared);
            for (depth, name) in path.iter().enumerate().skip(shared) {
                let own = format!("(variants = {{ string \"{set}\" = \"{choice}\" }})");
                text += &format!(
                    "over \"{name}\" {} {{\n",
                    if depth + 1 == path.len() { &own } else { "" }
                );
            }
            open = path;
        }
        Some(text + &"}\n".repeat(open.len()))
    }
}
