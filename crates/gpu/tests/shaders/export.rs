//! Translates every kernel for each graphics interface, as wgpu does. With `SAMEPIX_SHADERS` set
//! to a folder, the test leaves the files there for tests/compilers/.

use std::path::Path;

use naga::back::{hlsl, msl, pipeline_constants, spv, wgsl};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use samepix_gpu::exact::{Kernel, Program, Runs};
use samepix_gpu::native;
use samepix_gpu::shader::prune::pruned;
use samepix_gpu::shader::source::{Arithmetic, Atomics, Source};
use samepix_gpu::shader::variants::Variant;
use samepix_stages::features::{RICH, Word, bits_if};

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

/// A name is `FAMILY-ATOMICS-KERNEL`.
fn shaders() -> Vec<(String, Source, String, Variant)> {
    let mut shaders = Vec::new();
    let mut add = |family: &str, atomics: &str, kernel: Kernel, source: Source| {
        let name = format!("{kernel:?}");
        let words = name.split(|it: char| !it.is_alphanumeric() && it != '_');
        let name: String = words.filter(|it| !it.contains('_')).collect();
        let name = format!("{family}-{atomics}-{name}");
        shaders.push((name, source, kernel.entry().to_owned(), kernel.variant()));
    };
    for (family, arithmetic) in [("fenced", Arithmetic::Fenced), ("soft", Arithmetic::Soft)] {
        for kernel in Kernel::all(arithmetic) {
            add(family, "narrow", kernel, kernel.program(Atomics::Narrow).source(arithmetic));
            if let wide @ Program::Raster(_) = kernel.program(Atomics::Wide) {
                add(family, "wide", kernel, wide.source(arithmetic));
            }
        }
    }
    let unfenced = Program::Shade.source(Arithmetic::Fenced).replacing("| Words(frame.zero)", "");
    add("planted", "narrow", Kernel::ShadeRuns(Runs::Plain), unfenced);
    for entry in native::source().module().unwrap().entry_points.into_iter().map(|it| it.name) {
        let unused = bits_if(entry != "pulled_fragment", RICH);
        let variant = Variant::GENERAL.without(Word::Material, unused);
        shaders.push((format!("native-narrow-{entry}"), native::source(), entry, variant));
    }
    shaders
}

#[test]
fn every_kernel_translates_for_vulkan_direct3d_metal_and_the_web() {
    let folder = std::env::var_os("SAMEPIX_SHADERS");
    for (name, source, entry, variant) in shaders() {
        for (ending, bytes) in translate(&source, &entry, variant) {
            assert!(!bytes.is_empty(), "{name}.{ending}");
            if let Some(folder) = &folder {
                std::fs::write(Path::new(folder).join(format!("{name}.{ending}")), bytes).unwrap();
            }
        }
    }
}

#[test]
fn every_entry_point_is_a_kernel() {
    let kernels = Kernel::all(Arithmetic::Fenced);
    for program in Program::ALL {
        for entry in program.source(Arithmetic::Fenced).module().unwrap().entry_points {
            assert!(kernels.iter().any(|it| it.entry() == entry.name), "{}", entry.name);
        }
    }
}
