//! Samples a take into a clip, since glTF's tracks know no pivots, angles or layers.

use glam::{DMat4, DVec3};

use super::hierarchy::{MOVES, Model, Scales};
use super::stage::Stage;
use super::takes::{Blend, Drivers, Take};
use crate::Result;
use crate::load::draft::{Clip, Draft};

pub(super) fn add(draft: &mut Draft, stage: &Stage, take: &Take) -> Result<()> {
    let mut clip = Clip::new(&take.name);
    draft.spend(stage.models.len())?;
    add_movements(draft, &mut clip, stage, take)?;
    for &(object, node) in &stage.switches {
        let drivers = take.drivers(&(object.number, "Visibility".into()));
        let rest = object.number("Visibility").unwrap_or(1.0);
        if let Some((moments, values)) = sampled(take, &drivers, rest) {
            let is_shown: Vec<bool> = values.iter().map(|it| *it > 0.0).collect();
            draft.add_blinking(&mut clip, node, &moments, &is_shown)?;
        }
    }
    for (node, geometry) in &stage.meshes {
        let mut morph = 0;
        for channel in &geometry.channels {
            let count = channel.weights(0.0).len();
            if let Some((moments, percents)) =
                sampled(take, &take.drivers(&channel.driven), channel.percent)
            {
                draft.spend(moments.len() * count)?;
                let rows: Vec<Vec<f64>> = percents.iter().map(|it| channel.weights(*it)).collect();
                for shape in 0..count {
                    let weights: Vec<f64> = rows.iter().map(|it| it[shape]).collect();
                    draft.add_morphing(&mut clip, (*node, morph + shape), &moments, &weights)?;
                }
            }
            morph += count;
        }
    }
    let is_lost = |(object, name): &&(usize, String)| {
        let object = &stage.objects.all[*object];
        let is_seen = object.is("Material") || object.is("Texture") || object.kind == b"Camera";
        let varies = || take.drivers(&(object.number, name.clone())).varies();
        is_seen && !MOVES.contains(&name.as_str()) && varies()
    };
    if take.driven().iter().any(is_lost) {
        draft.omit("animated materials and lenses");
    }
    draft.add_clip(clip);
    Ok(())
}

/// The moments at which one number is sampled and its values then, unless it has no keys.
fn sampled(take: &Take, drivers: &Drivers, rest: f64) -> Option<(Vec<f64>, Vec<f64>)> {
    drivers.times().next()?;
    let (moments, times) = take.moments(drivers.times());
    let values = times.iter().map(|it| drivers.at(*it, DVec3::splat(rest), Blend::join).x);
    Some((moments, values.collect()))
}

fn add_movements(draft: &mut Draft, clip: &mut Clip, stage: &Stage, take: &Take) -> Result<()> {
    let models = &stage.models;
    let drivers: Vec<[Drivers; 3]> = models.iter().map(|it| it.drivers(take)).collect();
    // Each model's scales, if they stay as they are all through the take.
    let mut steady: Vec<Option<Scales>> = Vec::new();
    for (at, (model, own)) in models.iter().zip(&drivers).enumerate() {
        let parent_of = |it: &Model| it.parent.filter(|_| it.follows_scale());
        // The models above it whose changing scales reach it, and the steady scales above those.
        let ancestors = std::iter::successors(parent_of(model), |it| parent_of(&models[*it]));
        let chain: Vec<usize> = ancestors.take_while(|it| steady[*it].is_none()).collect();
        let above = parent_of(chain.last().map_or(model, |it| &models[*it]));
        let above = above.and_then(|it| steady[it]).unwrap_or(Scales::NONE);
        let is_steady = chain.is_empty() && !own[2].varies();
        steady.push(is_steady.then(|| model.scales(model.scale_at(&own[2], 0.0), above)));

        let all = own.iter().chain(chain.iter().map(|it| &drivers[*it][2]));
        let (moments, times) = take.moments(all.filter(|it| it.varies()).flat_map(Drivers::times));
        draft.spend(moments.len() * (1 + chain.len()))?;
        let matrix_at = |time: &f64| {
            let parent = chain.iter().rev().fold(above, |above, it| {
                models[*it].scales(models[*it].scale_at(&drivers[*it][2], *time), above)
            });
            model.matrix(model.moves_at(own, *time), parent)
        };
        let matrices: Vec<DMat4> = times.iter().map(matrix_at).collect();
        draft.add_movement(clip, stage.nodes[at], &moments, &matrices)?;
    }
    Ok(())
}
