//! What arrays add to a picture at one sample: `cargo bench --bench arrays [-- MODEL...]`.
//!
//! Frames with and without them take turns, so that a busy machine slows both alike.

use std::time::{Duration, Instant};

use samepix::glam::DVec3;
use samepix::*;

const TIME_FOR_EACH: Duration = Duration::from_secs(4);

/// What becomes of a frame's outputs.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Drawn,
    Recycled,
    New,
}

fn seconds(
    prepared: &mut Prepared,
    renderer: &mut dyn Renderer,
    view: &View,
    outputs: Outputs,
    way: Way,
) -> Result<f64> {
    let start = Instant::now();
    let frame = prepared.frame_for(view, outputs)?;
    if way == Way::Drawn {
        renderer.draw(&frame)?;
    } else {
        let rendered = renderer.submit(&frame)?.collect()?;
        if way == Way::Recycled {
            renderer.recycle(rendered);
        }
    }
    Ok(start.elapsed().as_secs_f64())
}

/// The median over the frames of a circling camera.
fn ratio(scene: &Scene, backend: Backend, look: Look, way: Way) -> Result<f64> {
    let bounds = scene.bounds().expect("the model is empty");
    let side = || Ok::<_, Error>((Prepared::new(scene.clone()), backend.renderer()?));
    let (mut alone, mut both) = (side()?, side()?);
    let mut pair = |turn: usize| {
        let (sine, cosine) = (turn as f64 * 0.05).sin_cos();
        let eye = DVec3::new(sine, 0.25, cosine) * bounds.size().length() * 1.2;
        let view = View::new().look(look).aa(1).target(bounds.centre()).eye(bounds.centre() + eye);
        let color = seconds(&mut alone.0, &mut *alone.1, &view, Outputs::Color, way)?;
        seconds(&mut both.0, &mut *both.1, &view, Outputs::ColorAndArrays, way).map(|it| it / color)
    };
    pair(0)?;
    let start = Instant::now();
    let turns = (1..).take_while(|it| *it <= 15 || start.elapsed() < TIME_FOR_EACH);
    let mut ratios: Vec<f64> = turns.map(pair).collect::<Result<_>>()?;
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[ratios.len() / 2])
}

fn main() -> Result<()> {
    let mut models: Vec<String> =
        std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    if models.is_empty() {
        models.push(concat!(env!("CARGO_MANIFEST_DIR"), "/models/knot.obj").into());
    }
    for model in models {
        let scene = Scene::load(&model)?;
        println!("{model}\n{:12} drawn recycled   new", "");
        for backend in [Backend::Cpu, Backend::Gpu] {
            for look in [Look::Classic, Look::Studio] {
                let [drawn, recycled, new] = [Way::Drawn, Way::Recycled, Way::New]
                    .map(|it| ratio(&scene, backend, look, it));
                let name = format!("{backend} {look}");
                println!("{name:12}{:6.2}{:9.2}{:6.2}", drawn?, recycled?, new?);
            }
        }
    }
    Ok(())
}
