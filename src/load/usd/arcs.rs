//! Counts what a layer's own references make of each prim. Two references to prims that each have two
//! double the work at every step, and openusd cannot be stopped while it composes one prim.

use std::collections::BTreeMap;

use openusd::sdf::{AbstractData, Path, Value};

use crate::Result;
use crate::error::bail;
use crate::limits::{MAX_NESTING, MAX_USD_ARCS_OF_A_PRIM};

/// The prims of the same layer that the one at `path` takes opinions from.
fn targets(layer: &dyn AbstractData, path: &Path) -> Vec<Path> {
    let fields = ["references", "payload", "inheritPaths", "specializes"];
    let values = fields.into_iter().filter_map(|it| layer.try_field(path, it).ok().flatten());
    let own = |asset: &str, prim: &Path| asset.is_empty().then(|| prim.clone());
    let lists = values.map(|value| match &*value {
        Value::ReferenceListOp(all) => {
            all.iter().filter_map(|it| own(&it.asset_path, &it.prim_path)).collect()
        }
        Value::PayloadListOp(all) => {
            all.iter().filter_map(|it| own(&it.asset_path, &it.prim_path)).collect()
        }
        Value::PathListOp(all) => all.iter().cloned().collect(),
        _ => Vec::new(),
    });
    lists.flatten().collect()
}

fn count(
    layer: &dyn AbstractData,
    path: &Path,
    depth: usize,
    known: &mut BTreeMap<String, usize>,
) -> usize {
    if let Some(count) = known.get(path.as_str()).or((depth > MAX_NESTING).then_some(&1)) {
        return *count;
    }
    // A cycle ends here, as it does for openusd.
    known.insert(path.as_str().into(), 1);
    let counts = targets(layer, path).into_iter().map(|it| count(layer, &it, depth + 1, known));
    let sum = counts.fold(1, usize::saturating_add);
    known.insert(path.as_str().into(), sum);
    sum
}

pub(super) fn check(layer: &dyn AbstractData) -> Result<()> {
    let mut known: BTreeMap<String, usize> = BTreeMap::new();
    let mut prims = layer.spec_paths().into_iter().filter(|it| !it.is_property_path());
    if let Some(path) = prims.find(|it| count(layer, it, 0, &mut known) > MAX_USD_ARCS_OF_A_PRIM) {
        bail!(
            Limit,
            "{path} is made of too many references, and the limit is {MAX_USD_ARCS_OF_A_PRIM}"
        );
    }
    Ok(())
}
