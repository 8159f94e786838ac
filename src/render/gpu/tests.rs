//! Tests that reach inside the GPU backends. Those that compare pictures are in tests/.

#[macro_use]
#[path = "../../../tests/all/drivers.rs"]
pub(crate) mod drivers;

use glam::{DMat4, DVec3};

use super::audit::parse;
use super::bindings::{self, Scratch, Slot, UNIFORM_STRIDE};
use super::native::Viewport;
use super::step::{Atomics, Step};
use super::store::{PaddedVertex, Part};
use super::{Adapter, Arithmetic, GpuRenderer, exact, source};
use crate::render::params::{DrawParams, FrameParams, LightParams};
use crate::{Alpha, CpuRenderer, Difference, Frame, Material, Mode, Renderer, Scene, View, shapes};
use drivers::Driver;

/// The size of a struct in a shader, and the offset of each of its fields.
fn layout_in(source: &str, name: &str) -> (usize, Vec<(String, usize)>) {
    let module = parse(source);
    let (_, found) = module.types.iter().find(|(_, it)| it.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &found.inner else {
        panic!("{name} is no struct")
    };
    let fields = members.iter().map(|it| (it.name.clone().unwrap(), it.offset as usize));
    (*span as usize, fields.filter(|(name, _)| !name.starts_with("padding")).collect())
}

#[test]
fn structs_have_one_layout_in_rust_and_in_wgsl() {
    let source = source::exact(Arithmetic::Fenced.source(), Atomics::Narrow.source());
    let check = |source: &str, name: &str, size: usize, fields: &[(&str, usize)]| {
        let fields = fields.iter().filter(|(name, _)| !name.starts_with("padding"));
        assert_eq!(
            layout_in(source, name),
            (size, fields.map(|&(name, at)| (name.into(), at)).collect()),
            "{name}"
        );
    };
    let (&(_, lights_start), without_lights) = FrameParams::FIELDS.split_last().unwrap();
    check(&source, "FrameParams", lights_start, without_lights);
    check(&source, "LightParams", size_of::<LightParams>(), LightParams::FIELDS);
    check(&source, "DrawParams", size_of::<DrawParams>(), DrawParams::FIELDS);
    check(&source, "Part", UNIFORM_STRIDE, Part::FIELDS);
    check(&source, "Step", std::mem::offset_of!(Step, padding), Step::FIELDS);
    check(&source, "PaddedVertex", size_of::<PaddedVertex>(), PaddedVertex::FIELDS);
    check(&source, "Launch", exact::LAUNCH_BYTES as usize, &[("groups", 0), ("count", 12)]);
    let queues =
        [("launches", 0), ("found", exact::FOUND as usize), ("entries", exact::ENTRIES as usize)];
    check(&source, "Queues", exact::ENTRIES as usize + 4, &queues);
    check(&source::native(), "Viewport", size_of::<Viewport>(), Viewport::FIELDS);
    assert_eq!([size_of::<Part>(), size_of::<Step>()], [UNIFORM_STRIDE, 2 * UNIFORM_STRIDE]);
}

on_each_driver!(soft_arithmetic_is_ieee_754);
fn soft_arithmetic_is_ieee_754(adapter: &Adapter) {
    let mut random = fastrand::Rng::with_seed(7);
    // Few mantissa bits make ties, and near exponents make carries and cancellation.
    let mut number = || {
        let mantissa = [
            random.u32(..),
            random.u32(..) & random.u32(..) & random.u32(..),
            u32::MAX << random.u32(..24),
            0,
        ][random.usize(..4)];
        let exponent = [random.u32(67..187), random.u32(112..142), 127][random.usize(..3)];
        let bits = u32::from(random.bool()) << 31 | exponent << 23 | mantissa & 0x7f_ffff;
        if random.u32(..50) == 0 { 0.0 } else { f32::from_bits(bits) }
    };
    let operands: Vec<[f32; 4]> = (0..64 * 8192).map(|_| [number(), number(), 0.0, 0.0]).collect();
    let program = Arithmetic::Soft.source().to_owned()
        + "@group(0) @binding(0) var<storage, read_write> data: array<vec4f>;
           @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
               let it = data[id.x];
               data[id.x] = vec4(add(it.x, it.y), sub(it.x, it.y), mul(it.x, it.y), 0.0);
           }";
    let results = run_in_place(adapter, program, &operands);
    for ([a, b, ..], result) in operands.into_iter().zip(results) {
        assert_eq!(result, [a + b, a - b, a * b, 0.0], "{a:e} and {b:e}");
    }
}

fn run_in_place(adapter: &Adapter, program: String, values: &[[f32; 4]]) -> Vec<[f32; 4]> {
    let (device, size) = (&adapter.device, size_of_val(values) as u64);
    let layout = bindings::layout(device, wgpu::ShaderStages::COMPUTE, &[Slot::Writable]);
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: Some(&bindings::pipeline_layout(device, &[&layout])),
        module: &source::compile(device, "test", program),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let mut data =
        Scratch::new(device, "data", wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC);
    data.fill(adapter, values);
    let staging = bindings::buffer(device, "staging", wgpu::BufferUsages::MAP_READ, size);
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bindings::bind(device, &layout, [data.whole()]), &[]);
    pass.dispatch_workgroups(values.len() as u32 / 64, 1, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&data.buffer, 0, &staging, 0, size);
    adapter.queue.submit([encoder.finish()]);
    staging.map_async(wgpu::MapMode::Read, .., drop);
    adapter.finish().unwrap();
    bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).unwrap())
}

#[test]
fn the_self_check_catches_a_wrong_last_bit_and_falls_back() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let fenced = Arithmetic::Fenced.source();
    // Each operation in turn is off by one last place, one time in sixteen.
    let faulty = |operation: &str| {
        let rounded = format!("bitcast<u32>(a {operation} b)");
        assert!(fenced.contains(&rounded));
        let source =
            fenced.replace(&rounded, &format!("({rounded} - u32(({rounded} & 15u) == 5u))"));
        GpuRenderer::unchecked(&adapter, Atomics::Wide, Arithmetic::Fenced, &source)
    };
    for operation in ["+", "-"] {
        let refusal = GpuRenderer::first_to_pass([faulty(operation)]).err().unwrap();
        assert!(refusal.to_string().contains("fails the self-check"), "{refusal}");
    }
    let soft = GpuRenderer::unchecked(
        &adapter,
        Atomics::Wide,
        Arithmetic::Soft,
        Arithmetic::Soft.source(),
    );
    assert_eq!(
        GpuRenderer::first_to_pass([faulty("*"), soft]).unwrap().arithmetic(),
        Arithmetic::Soft
    );
}

on_each_driver!(chunks_pages_tiles_and_submissions_change_no_byte);
fn chunks_pages_tiles_and_submissions_change_no_byte(adapter: &Adapter) {
    let mut scene = Scene::builtin();
    let glass = Material { alpha: Alpha::Blend, opacity: 0.5, ..Material::default() };
    scene.add(&shapes::sphere(0.9, 100), &glass, DMat4::from_translation(DVec3::ONE));
    let frame = Frame::new(&scene, &View::new().size([150, 90]).aa(1).mode(Mode::Edges)).unwrap();
    let (expected, fenced) = (CpuRenderer::new().render(&frame).unwrap(), Arithmetic::Fenced);
    for &atomics in adapter.atomics() {
        let mut renderer = GpuRenderer::unchecked(adapter, atomics, fenced, fenced.source());
        (renderer.store.binding_size, renderer.primitives_a_submission) = (150_000, 20_000);
        let plan = renderer.store.prepare(&frame).unwrap();
        assert!(
            plan.batches.iter().filter(|it| it.is_translucent()).count() > 1
                && plan.parts.len() > frame.draws.len()
        );
        let difference = Difference::between(&expected, &renderer.render(&frame).unwrap());
        assert!(difference.is_none(), "{atomics:?}: {difference}");
    }
}

#[test]
fn the_test_drivers_have_both_kinds_of_atomics_between_them() {
    for (driver, fastest) in
        [(Driver::Lavapipe, Atomics::Wide), (Driver::SwiftShader, Atomics::Narrow)]
    {
        let Some(adapter) = driver.adapter() else { return };
        assert_eq!(GpuRenderer::new(&adapter).unwrap().atomics, fastest);
    }
}

#[test]
fn a_mesh_is_uploaded_once_and_a_failure_is_an_error() {
    let Some(shared) = Driver::Lavapipe.adapter() else { return };
    let adapter = Adapter::open(shared.handle.clone()).unwrap();
    let (scene, mut renderer) = (Scene::builtin(), GpuRenderer::new(&adapter).unwrap());
    let frames = [[3.0, 2.0, 1.0], [1.0, 2.0, 3.0]]
        .map(|eye| Frame::new(&scene, &View::new().size([32, 32]).eye(eye)).unwrap());
    let [first, second] = frames
        .each_ref()
        .map(|frame| renderer.store.prepare(frame).unwrap().batches.remove(0).page);
    assert!(first == second);

    adapter.device.destroy();
    assert!(renderer.render(&frames[0]).unwrap_err().to_string().contains("failed"));
}
