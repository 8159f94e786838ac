//! The `native` backend is not exact, but it must look the same.

use samepix::glam::{DMat4, DVec3};
use samepix::{Adapter, Frame, Material, NativeRenderer, Renderer, Scene, shapes};

use crate::drivers::Driver;
use crate::support::{agreement, project, render, view};

on_each_driver!(native_looks_like_the_exact_picture);
fn native_looks_like_the_exact_picture(adapter: &Adapter) {
    let mut still_life = Scene::builtin();
    still_life.add(
        &shapes::cone(0.3, 1.0, 9),
        &Material::default(),
        DMat4::from_translation(DVec3::new(1.5, 1.5, 0.0))
            * DMat4::from_scale(DVec3::new(-1.0, 1.0, 2.0)),
    );
    let [lantern, gear] = ["lantern", "gear"]
        .map(|name| Scene::load(project(&format!("models/{name}.obj"))).unwrap());
    // Multisampling shades an edge's samples at the pixel's centre, so those pictures stray more.
    let cases = [
        (&still_life, "--aa 1 --cull back", 0.99),
        (&still_life, "--aa 4 --background transparent", 0.95),
        (&still_life, "--aa 1 --shading gouraud --specular blinn --cull front --gamma none", 0.99),
        (&still_life, "--aa 1 --shading flat --ortho true", 0.97),
        (
            &still_life,
            "--aa 1 --eye 0,1,1 --near 0.9 --fov 90 --light spot:0,4,2:aim=0,0,0:cutoff=20:atten=0,0.2,0",
            0.99,
        ),
        (&still_life, "--aa 1 --section z:0.1 --show normals", 0.98),
        (&gear, "--aa 1 --section 1,1,1 --shading flat --grid true", 0.8),
        (&lantern, "--aa 1", 0.96),
        (&still_life, "--aa 1 --intrinsics 500,380,40.25,-30", 0.99),
        (&gear, "--aa 1 --intrinsics 380,500,200,100 --mode edges", 0.98),
        (&gear, "--aa 1 --mode edges", 0.98),
        (&gear, "--aa 1 --mode points --point-size 5", 0.96),
    ];
    let mut native = NativeRenderer::new(adapter).unwrap();
    for (scene, flags, least) in cases {
        let view = view(flags).size([320, 240]);
        let (exact, drawn) =
            (render(scene, &view), native.render(&Frame::new(scene, &view).unwrap()).unwrap());
        let covered = 1.0 - agreement(&exact, &render(&Scene::new(), &view), 0);
        let share = 1.0 - (1.0 - agreement(&exact, &drawn, 4)) / covered;
        assert!(share > least, "{flags}: only {share} of the covered pixels agree");
    }
}
