//! Translates every kernel for each graphics interface, as wgpu does. With `SAMEPIX_SHADERS` set
//! to a folder, the test leaves the files there for tests/compilers/.

use std::collections::BTreeSet;
use std::path::Path;

use glam::{DMat4, DVec3};
use naga::back::{hlsl, msl, pipeline_constants, spv, wgsl};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::exact::pipelines::{Kernel, PipelineKey};
use super::prune::pruned;
use super::source::{Atomics, Program, Source};
use super::tests::dispatches_of;
use super::variants::Variant;
use super::{Arithmetic, check};
use crate::render::features::{RICH, Word, bits_if, tag};
use crate::{
    Effect, Frame, Light, Look, Material, Materials, Mesh, Mode, Outline, Scene, Shade, View,
};

/// One entry point with its constants, as files for each compiler, with their extensions.
fn translate(source: &Source, entry: &str, variant: Variant) -> Vec<(&'static str, Vec<u8>)> {
    let module = pruned(&source.module().unwrap(), &[entry], variant);
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).unwrap();
    let stage = module.entry_points.iter().find(|it| it.name == entry).unwrap().stage;
    let constants =
        variant.constants_of(&module).into_iter().map(|(name, it)| (name.into(), it)).collect();
    let (module, info) =
        pipeline_constants::process_overrides(&module, &info, Some((stage, entry)), &constants)
            .unwrap();
    let entry_point = Some((stage, entry.to_owned()));

    let options = spv::Options { lang_version: (1, 3), ..Default::default() };
    let pipeline = spv::PipelineOptions { shader_stage: stage, entry_point: entry.into() };
    let spirv = spv::write_vec(&module, &info, &options, Some(&pipeline)).unwrap();

    let is_wide = source.files.iter().any(|(name, _)| *name == "gpu/visibility/wide");
    let shader_model = if is_wide { hlsl::ShaderModel::V6_6 } else { hlsl::ShaderModel::V5_1 };
    let (options, mut hlsl) = (hlsl::Options { shader_model, ..Default::default() }, String::new());
    let pipeline = hlsl::PipelineOptions { entry_point: entry_point.clone() };
    let written = hlsl::Writer::new(&mut hlsl, &options, &pipeline).write(&module, &info, None);
    let hlsl_entry = written.unwrap().entry_point_names.remove(0).unwrap();

    let resources = module.global_variables.iter().filter_map(|(_, it)| {
        let binding = it.binding?;
        Some(format!("{} {} {:?}\n", binding.group, binding.binding, it.space))
    });
    let about = format!("{entry} {hlsl_entry} {stage:?}\n{}", resources.collect::<String>());
    let mut files = vec![
        ("txt", about.into_bytes()),
        ("spv", bytemuck::cast_slice(&spirv).to_vec()),
        ("hlsl", hlsl.into_bytes()),
    ];
    // 64-bit atomics are wgpu's own extension of WGSL, and it does not offer them on Metal.
    if !is_wide {
        let options = msl::Options { lang_version: (2, 4), ..Default::default() };
        let pipeline = msl::PipelineOptions { entry_point, ..Default::default() };
        let (metal, written) = msl::write_string(&module, &info, &options, &pipeline).unwrap();
        assert!(written.entry_point_names[0].is_ok(), "{entry}");
        let passed = wgsl::write_string(&module, &info, wgsl::WriterFlags::empty()).unwrap();
        files.extend([("metal", metal.into_bytes()), ("wgsl", passed.into_bytes())]);
        files.push(("source.wgsl", source.text().into_bytes()));
    }
    files
}

/// The variants that the self-check and the project's own models ask for.
fn common_variants() -> Vec<(&'static str, PipelineKey)> {
    let frame = |model: &str, view: View| {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("models").join(model);
        Frame::new(&Scene::load(path).unwrap(), &view).unwrap()
    };
    let all_but = |part: u32| (0..13).filter(|it| *it != part).collect::<Vec<u32>>();
    let mut cloud = Scene::new();
    let points = Mesh::points([DVec3::ZERO, DVec3::ONE]).build().unwrap();
    cloud.add(&points, &Material::default(), DMat4::IDENTITY);
    let frames = [
        ("check", check::frame().unwrap()),
        ("gear", frame("gear.obj", View::new())),
        ("gearpixel", frame("gear.obj", View::new().shade(Shade::Pixel))),
        ("edges", frame("gear.obj", View::new().mode(Mode::Edges))),
        ("lantern", frame("lantern.obj", View::new())),
        ("studio", frame("gear.obj", View::new().look(Look::Studio).outline(Outline::Off))),
        ("cloud", Frame::new(&cloud, &View::new().eye_dome(Effect::On)).unwrap()),
        ("gold", frame("spheres.gltf", View::new().look(Look::Studio).hide(all_but(1)))),
    ];
    // FXC's time grows far faster than a kernel, so it gets the physical features one at a time.
    let layers = [3, 4, 5, 6, 7, 9].map(|part| {
        let view = View::new().materials(Materials::Physical).light(Light::point([3.0, 4.0, 5.0]));
        ("layer", frame("spheres.gltf", view.hide(all_but(part))))
    });
    let mut variants = Vec::new();
    for (name, frame) in frames.into_iter().chain(layers) {
        for key in dispatches_of(&frame) {
            if variants.iter().all(|(_, it)| *it != key) {
                variants.push((name, key));
            }
        }
    }
    variants
}

#[test]
fn every_kernel_translates_for_vulkan_direct3d_metal_and_the_web() {
    // A name is `FAMILY-ATOMICS-ENTRY-VARIANT`.
    let mut shaders: Vec<(String, Source, String, Variant)> = Vec::new();
    let atomics =
        |it: Program| if it == Program::Raster(Atomics::Wide) { "wide" } else { "narrow" };
    let entries =
        |source: &Source| source.module().unwrap().entry_points.into_iter().map(|it| it.name);
    for program in Program::ALL {
        for arithmetic in [Arithmetic::Fenced, Arithmetic::Soft] {
            let source = Source::of(program, arithmetic);
            shaders.extend(entries(&source).map(|entry| {
                let name = format!("{arithmetic}-{}-{entry}-general", atomics(program));
                (name, source.clone(), entry, Variant::GENERAL)
            }));
        }
    }
    for arithmetic in [Arithmetic::Fenced, Arithmetic::Soft] {
        let (entry, variant) = (Kernel::ShadeOpaque.name(), Variant::EMPTY.generalised(tag::SHADE));
        let source = Source::of(Program::Shade, arithmetic);
        shaders.push((format!("{arithmetic}-narrow-{entry}-phong"), source, entry.into(), variant));
    }
    for (index, (scene, PipelineKey { kernel, variant })) in
        common_variants().into_iter().enumerate()
    {
        for program in [Atomics::Narrow, Atomics::Wide].map(|it| kernel.program(it)) {
            let name = format!("fenced-{}-{}-{scene}{index}", atomics(program), kernel.name());
            let source = Source::of(program, Arithmetic::Fenced);
            if (scene, kernel) == ("gear", Kernel::ShadeOpaque) {
                let unfenced = source.clone().replacing("| frame.zero", "");
                shaders.push((
                    "planted-narrow-shade-unfenced".into(),
                    unfenced,
                    kernel.name().into(),
                    variant,
                ));
            }
            shaders.push((name, source, kernel.name().into(), variant));
        }
    }
    shaders.extend(entries(&Source::native()).map(|entry| {
        let unused = bits_if(entry != "pulled_fragment", RICH);
        let variant = Variant::GENERAL.without(Word::Material, unused);
        (format!("native-narrow-{entry}-general"), Source::native(), entry, variant)
    }));

    let (folder, mut seen) = (std::env::var_os("SAMEPIX_SHADERS"), BTreeSet::new());
    for (name, source, entry, variant) in shaders.iter().filter(|it| seen.insert(&it.0)) {
        for (ending, bytes) in translate(source, entry, *variant) {
            assert!(!bytes.is_empty(), "{name}.{ending}");
            if let Some(folder) = &folder {
                std::fs::write(Path::new(folder).join(format!("{name}.{ending}")), bytes).unwrap();
            }
        }
    }
}
