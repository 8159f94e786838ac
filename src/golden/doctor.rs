//! The doctor, which checks every route on this machine against hashes fixed in the source.

use std::fmt::Display;

use glam::{DMat4, DVec3};

#[cfg(feature = "gpu")]
use crate::{Adapter, GpuRenderer};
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

/// `say` takes each line of its report, which is a table in Markdown.
pub(crate) struct Doctor<S> {
    frames: Vec<Frame>,
    say: S,
    pub is_all_exact: bool,
}

impl<S: FnMut(String) -> Result<()>> Doctor<S> {
    /// Starts the report, with a row for each instruction set. `machine` says where this runs.
    pub async fn of_processor(machine: &str, mut say: S) -> Result<Self> {
        let version = env!("CARGO_PKG_VERSION");
        say(format!("samepix {version}, picture version {PICTURE_VERSION}, on {machine}\n"))?;
        say("| Route | Driver | Result |\n| --- | --- | --- |".into())?;
        let mut doctor = Self { frames: frames()?, say, is_all_exact: true };
        for simd in Simd::available() {
            let mut cpu = CpuRenderer::new().simd(simd)?;
            let verdict = doctor.verdict_on(async |frame| cpu.render(frame)).await;
            doctor.say_row(&cpu.describe(), "none", verdict)?;
        }
        Ok(doctor)
    }

    fn say_row(&mut self, route: &str, driver: &str, result: impl Display) -> Result<()> {
        (self.say)(format!("| {route} | {driver} | {} |", result.to_string().replace('\n', " ")))
    }

    async fn faults_of(
        &self,
        mut draw: impl AsyncFnMut(&Frame) -> Result<Image>,
    ) -> Result<Vec<String>> {
        let mut faults: Vec<String> = Vec::new();
        for (frame, (name, _, hashes)) in self.frames.iter().zip(SCENES) {
            let forms = [(frame, ""), (&frame.unrounded(), ", unrounded,")];
            for ((frame, form), expected) in forms.into_iter().zip(hashes) {
                let hash = draw(frame).await?.hash();
                if hash != expected {
                    faults.push(format!("{name}{form} is {hash} and not {expected}"));
                }
            }
        }
        Ok(faults)
    }

    /// What to say of one route.
    async fn verdict_on(&mut self, draw: impl AsyncFnMut(&Frame) -> Result<Image>) -> String {
        let faults = self.faults_of(draw).await.unwrap_or_else(|cause| vec![cause.to_string()]);
        if faults.is_empty() {
            format!("exact on {} scenes", self.frames.len())
        } else {
            self.fail(faults.join("; "))
        }
    }

    fn fail(&mut self, cause: String) -> String {
        self.is_all_exact = false;
        format!("FAILED: {cause}")
    }

    /// `driver_of` names an adapter's driver.
    #[cfg(feature = "gpu")]
    pub async fn examine(
        &mut self,
        adapters: Vec<Result<Adapter>>,
        driver_of: impl Fn(&Adapter) -> String,
    ) -> Result<()> {
        if adapters.is_empty() {
            self.say_row("gpu", "none", "no adapter was found")?;
        }
        for adapter in adapters {
            match adapter {
                Ok(adapter) => self.examine_one(&adapter, &driver_of(&adapter)).await?,
                Err(cause) => self.say_row("gpu", "unknown", format!("not usable: {cause}"))?,
            }
        }
        Ok(())
    }

    /// Adds a row for each way that was given up, and one for the way that serves.
    #[cfg(feature = "gpu")]
    async fn examine_one(&mut self, adapter: &Adapter, driver: &str) -> Result<()> {
        let kind = if adapter.is_hardware() { "hardware" } else { "software" };
        let (route, driver) = (format!("gpu ({})", adapter.name()), format!("{driver} ({kind})"));
        let (sender, reasons) = std::sync::mpsc::channel();
        let report = std::sync::Arc::new(move |it| drop(sender.send(it)));
        // Kernels are checked as the scenes need them, so a way may be given up at any time.
        let (verdict, serving) = match GpuRenderer::start(adapter, report.clone()).await {
            Ok(mut gpu) => {
                (self.verdict_on(async |it| gpu.picture(it).await).await, gpu.describe())
            }
            Err(reason) => {
                report(reason);
                (self.fail("no way is left".into()), route.clone())
            }
        };
        for reason in reasons.try_iter() {
            self.say_row(&route, &driver, format!("given up {reason}"))?;
        }
        self.say_row(&serving, &driver, verdict)
    }
}
