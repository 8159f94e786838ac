//! `samepix doctor`: checks every route on this machine against hashes fixed in the source.

use std::env::consts::{ARCH, OS};

use glam::{DMat4, DVec3};

use super::{Outcome, say};
use crate::{
    Alpha, CpuRenderer, Frame, Image, Material, PICTURE_VERSION, Renderer, Result, Scene, Simd,
    Texture, View, shapes,
};

/// Each scene's name, its flags and its hash.
const SCENES: [(&str, &str, &str); 6] = [
    ("phong", "aa=1 kd=0.8,0.6,0.4 shininess=900 light=point:3,4,5", "e62789e9b59a7ec5"),
    ("clipping", "aa=1 eye=0.3,0.9,0.2 target=1,0.2,1 fov=110 near=0.25", "4ce54cccbb5b5893"),
    (
        "gouraud",
        "aa=1 shading=gouraud specular=blinn gamma=none light=spot:1,5,2:cutoff=20:exponent=9:atten=0,0.2,0",
        "9f5c1e6ffeb8258b",
    ),
    ("flat", "aa=1 shading=flat ortho=true view=iso cull=front", "7354e953137ff341"),
    ("lines", "aa=1 mode=edges eye=2,2,2 fov=20", "dd267e8f24e19548"),
    ("surfaces", "background=transparent", "76839b8cc0e98646"),
];

fn frames() -> Result<Vec<Frame>> {
    let mut surfaces = Scene::builtin();
    let weave = Image::from_fn(32, 32, |x, y| {
        [(x * 8) as u8, (y * 8) as u8, 200, if (x / 4 + y / 4) % 2 == 0 { 255 } else { 60 }]
    });
    for (x, alpha) in [(-0.7, Alpha::Blend), (0.7, Alpha::Cutout(0.5))] {
        let material =
            Material { texture: Some(Texture::new(&weave)?), alpha, ..Material::default() };
        surfaces.add(
            &shapes::sphere(0.9, 24),
            &material,
            DMat4::from_translation(DVec3::new(x, 0.9, 0.8)),
        );
    }
    let plain = Scene::builtin();
    let frames = SCENES.iter().map(|(name, flags, _)| {
        let mut view = View::new().size([400, 300]);
        flags
            .split(' ')
            .filter_map(|flag| flag.split_once('='))
            .try_for_each(|(flag, value)| view.set(flag, value))?;
        Frame::new(if *name == "surfaces" { &surfaces } else { &plain }, &view)
    });
    frames.collect()
}

/// Prints one route's row, and returns whether every scene has its hash.
fn examine(
    route: &str,
    driver: &str,
    renderer: Result<Box<dyn Renderer>>,
    frames: &[Frame],
) -> Result<bool> {
    let faults = renderer.and_then(|mut renderer| {
        let mut faults: Vec<String> = Vec::new();
        for (frame, (name, _, expected)) in frames.iter().zip(SCENES) {
            let hash = renderer.render(frame)?.hash();
            faults
                .extend((hash != expected).then(|| format!("{name} is {hash} and not {expected}")));
        }
        Ok(faults)
    });
    let faults = faults.unwrap_or_else(|cause| vec![cause.to_string().replace('\n', " ")]);
    let verdict = if faults.is_empty() {
        format!("exact on {} scenes", frames.len())
    } else {
        format!("FAILED: {}", faults.join("; "))
    };
    say(format!("| {route} | {driver} | {verdict} |"))?;
    Ok(faults.is_empty())
}

pub(super) fn run() -> Result<Outcome> {
    let frames = frames()?;
    say(format!(
        "samepix {}, picture version {PICTURE_VERSION}, on {OS} {ARCH}\n",
        env!("CARGO_PKG_VERSION")
    ))?;
    say("| Route | Driver | Result |\n| --- | --- | --- |")?;
    let mut all_exact = true;
    for simd in Simd::available() {
        let renderer = CpuRenderer::new().simd(simd)?;
        all_exact &= examine(&renderer.describe(), "none", Ok(Box::new(renderer)), &frames)?;
    }
    #[cfg(feature = "gpu")]
    {
        let adapters = crate::Adapter::all();
        if adapters.is_empty() {
            say("| gpu | none | no adapter was found |")?;
        }
        for adapter in adapters {
            let Ok(adapter) =
                adapter.map_err(|cause| say(format!("| gpu | unknown | not usable: {cause} |")))
            else {
                continue;
            };
            let renderer = crate::GpuRenderer::new(&adapter);
            let route = renderer
                .as_ref()
                .map_or_else(|_| format!("gpu ({})", adapter.name()), Renderer::describe);
            let driver = format!(
                "{} ({})",
                adapter.driver(),
                if adapter.is_hardware() { "hardware" } else { "software" }
            );
            all_exact &= examine(
                &route,
                &driver,
                renderer.map(|it| Box::new(it) as Box<dyn Renderer>),
                &frames,
            )?;
        }
    }
    Ok(Outcome::of(all_exact))
}
