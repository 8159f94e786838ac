//! `samepix doctor`: checks every route on this machine against hashes fixed in the source.

use std::env::consts::{ARCH, OS};
use std::fmt::Display;

use glam::{DMat4, DVec3};

use super::{Outcome, say};
use crate::{
    Alpha, CpuRenderer, Frame, Image, Material, PICTURE_VERSION, Physical, Renderer, Result, Scene,
    Simd, Texture, View, shapes,
};

/// Each scene's name, its flags, its hash, and its hash before rounding.
const SCENES: [(&str, &str, [&str; 2]); 7] = [
    (
        "phong",
        "aa=1 kd=0.8,0.6,0.4 shininess=900 light=point:3,4,5",
        ["e62789e9b59a7ec5", "505c1cc5403c726e"],
    ),
    (
        "clipping",
        "aa=1 eye=0.3,0.9,0.2 target=1,0.2,1 fov=110 near=0.25",
        ["4ce54cccbb5b5893", "e58993e3f32548da"],
    ),
    (
        "gouraud",
        "aa=1 shading=gouraud specular=blinn gamma=none light=spot:1,5,2:cutoff=20:exponent=9:atten=0,0.2,0",
        ["9f5c1e6ffeb8258b", "db69fff435186f42"],
    ),
    (
        "flat",
        "aa=1 shading=flat ortho=true view=iso cull=front",
        ["7354e953137ff341", "3feea54a5898e943"],
    ),
    ("lines", "aa=1 mode=edges eye=2,2,2 fov=20", ["dd267e8f24e19548", "9d9f875ded76187b"]),
    ("surfaces", "background=transparent", ["76839b8cc0e98646", "d986610cd0acafa4"]),
    ("studio", "look=studio outline=on aa=1", ["5385e4d73af2d9e4", "0281f8cafa4bda95"]),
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
    let (plain, mut physical) = (Scene::builtin(), Scene::builtin());
    let layers = Physical {
        clearcoat: 0.5,
        sheen: [0.2, 0.3, 0.5].into(),
        anisotropy: 0.6,
        iridescence: 0.7,
        transmission: 0.8,
        thickness: 0.5,
        ..Physical::new(0.3, 0.4)
    };
    let material = Material::physical([0.9, 0.8, 0.7], layers);
    physical.add(&shapes::sphere(1.1, 24), &material, DMat4::from_translation(DVec3::ONE));
    let frames = SCENES.iter().map(|(name, flags, _)| {
        let mut view = View::new().size([400, 300]);
        flags
            .split(' ')
            .filter_map(|flag| flag.split_once('='))
            .try_for_each(|(flag, value)| view.set(flag, value))?;
        let scene = match *name {
            "surfaces" => &surfaces,
            "studio" => &physical,
            _ => &plain,
        };
        Frame::new(scene, &view)
    });
    frames.collect()
}

fn say_row(route: &str, driver: &str, result: impl Display) -> Result<()> {
    say(format!("| {route} | {driver} | {} |", result.to_string().replace('\n', " ")))
}

fn faults_of(renderer: &mut dyn Renderer, frames: &[Frame]) -> Result<Vec<String>> {
    let mut faults: Vec<String> = Vec::new();
    for (frame, (name, _, hashes)) in frames.iter().zip(SCENES) {
        let forms = [(frame, ""), (&frame.unrounded(), ", unrounded,")];
        for ((frame, form), expected) in forms.into_iter().zip(hashes) {
            let hash = renderer.render(frame)?.hash();
            if hash != expected {
                faults.push(format!("{name}{form} is {hash} and not {expected}"));
            }
        }
    }
    Ok(faults)
}

/// What to say of one route, and whether every scene has its hashes.
fn verdict_on(renderer: &mut dyn Renderer, frames: &[Frame]) -> (String, bool) {
    let faults = faults_of(renderer, frames).unwrap_or_else(|cause| vec![cause.to_string()]);
    let verdict = if faults.is_empty() {
        format!("exact on {} scenes", frames.len())
    } else {
        format!("FAILED: {}", faults.join("; "))
    };
    (verdict, faults.is_empty())
}

/// Prints a row for each way that was given up, and one for the way that serves.
#[cfg(feature = "gpu")]
fn examine_adapter(adapter: &crate::Adapter, frames: &[Frame]) -> Result<bool> {
    let kind = if adapter.is_hardware() { "hardware" } else { "software" };
    let (route, driver) =
        (format!("gpu ({})", adapter.name()), format!("{} ({kind})", adapter.driver()));
    let (sender, reasons) = std::sync::mpsc::channel();
    let renderer =
        crate::GpuRenderer::start(adapter, std::sync::Arc::new(move |it| drop(sender.send(it))));
    // Kernels are checked as the scenes need them, so a way may be given up at any time.
    let verdict = renderer.map(|mut it| (verdict_on(&mut it, frames), it.describe()));
    for reason in reasons.try_iter() {
        say_row(&route, &driver, format!("given up {reason}"))?;
    }
    let ((verdict, is_exact), route) =
        verdict.unwrap_or((("FAILED: no way is left".into(), false), route));
    say_row(&route, &driver, verdict).map(|()| is_exact)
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
        let mut cpu = CpuRenderer::new().simd(simd)?;
        let (verdict, is_exact) = verdict_on(&mut cpu, &frames);
        say_row(&cpu.describe(), "none", verdict)?;
        all_exact &= is_exact;
    }
    #[cfg(feature = "gpu")]
    {
        let adapters = crate::Adapter::all();
        if adapters.is_empty() {
            say_row("gpu", "none", "no adapter was found")?;
        }
        for adapter in adapters {
            match adapter {
                Ok(adapter) => all_exact &= examine_adapter(&adapter, &frames)?,
                Err(cause) => say_row("gpu", "unknown", format!("not usable: {cause}"))?,
            }
        }
    }
    Ok(Outcome::of(all_exact))
}
