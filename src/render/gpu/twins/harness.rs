//! Calls one WGSL function on an adapter, once for each case, through a kernel generated from its
//! signature.

use naga::common::wgsl::TypeContext;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{ArraySize, Handle, Module, ScalarKind, Type, TypeInner};
use samepix_gpu::bindings::{self, Scratch, Slot};
use samepix_gpu::shader::prune::pruned;
use samepix_gpu::shader::source::Source;
use samepix_gpu::shader::variants::Variant;
use samepix_gpu::wgpu::{self, BufferUsages as Usage};

use super::super::Adapter;
use super::inputs::{self, Dice};
use super::words::Words;
use samepix_stages::constants::TINY_SQUARED;
use samepix_stages::features::Word;
use samepix_stages::params::LightParams;

/// Makes one case: the words of its arguments, and those of Rust's result.
type MakeCase = Box<dyn Fn(&mut Dice) -> (Vec<u32>, Vec<u32>)>;

pub(super) struct Comparison {
    pub name: &'static str,
    cases: usize,
    variant: Variant,
    make_case: MakeCase,
}

pub(super) fn compare<A: Words, R: Words>(
    name: &'static str,
    make_case: impl Fn(&mut Dice) -> (A, R) + 'static,
) -> Comparison {
    let make_case = move |dice: &mut Dice| {
        let (arguments, result) = make_case(dice);
        (arguments.words(), result.words())
    };
    Comparison { name, cases: 4096, variant: Variant::GENERAL, make_case: Box::new(make_case) }
}

/// What the stages read besides their arguments.
const SURROUNDINGS: &str = "
    @group(0) @binding(0) var<storage> inputs: array<u32>;
    @group(0) @binding(1) var<storage> texel_pool: array<u32>;
    @group(0) @binding(2) var<storage, read_write> outputs: array<u32>;
    @group(0) @binding(3) var<storage> map_table: array<MapParams>;
    @group(0) @binding(4) var<storage> shadow_views: array<ShadowView>;
    @group(0) @binding(5) var<storage> lights: array<LightParams>;
    var<private> frame: FrameParams;
    var<private> this_case: u32;
    fn light_at(index: u32) -> LightParams { return lights[this_case * LIGHT_SLOTS + index]; }
    // A frame's views are found by the address of its maps; see `inputs::shadow_views`.
    fn view_at(index: u32) -> ShadowView { return shadow_views[fetch(frame.shadow_texels, -1) + index]; }
    fn fetch(texels: u32, index: i32) -> u32 { return texel_pool[texels + u32(index)]; }
    fn fetch_drawn(start: u32, index: i32) -> u32 { return fetch(start, index); }
    fn fetch_backdrop(index: i32) -> u32 { return fetch(frame.backdrop_texels, index); }
";

/// A scalar within a variable, such as `facet.areas[1][0]`.
type Leaf = (String, ScalarKind);

fn leaves(module: &Module, ty: Handle<Type>, path: String) -> Vec<Leaf> {
    match &module.types[ty].inner {
        TypeInner::Scalar(scalar) => vec![(path, scalar.kind)],
        TypeInner::Vector { size, scalar } => {
            (0..*size as u32).map(|it| (format!("{path}[{it}]"), scalar.kind)).collect()
        }
        TypeInner::Array { base, size: ArraySize::Constant(size), .. } => {
            (0..size.get()).flat_map(|it| leaves(module, *base, format!("{path}[{it}]"))).collect()
        }
        TypeInner::Struct { members, .. } => members
            .iter()
            .map(|it| (it.ty, it.name.as_deref().unwrap()))
            .filter(|(_, name)| !name.starts_with("padding"))
            .flat_map(|(ty, name)| leaves(module, ty, format!("{path}.{name}")))
            .collect(),
        other => panic!("{path} is a {other:?}"),
    }
}

/// The kernel, and the scalars that it reads and that it writes.
fn kernel(module: &Module, name: &str) -> (String, Vec<Leaf>, Vec<Leaf>) {
    let (handle, function) =
        module.functions.iter().find(|(_, it)| it.name.as_deref() == Some(name)).unwrap();
    let infos = Validator::new(ValidationFlags::empty(), Capabilities::all()).validate(module);
    let uses = &infos.unwrap()[handle];
    let globals = module.global_variables.iter().filter(|it| !uses[it.0].is_empty()).map(|it| it.1);
    let frame = globals.filter(|it| it.name.as_deref() == Some("frame"));
    let mut read: Vec<Leaf> = frame.flat_map(|it| leaves(module, it.ty, "frame".into())).collect();
    let (mut written, mut call) = (Vec::new(), format!("{name}("));
    let mut body = String::from("this_case = thread.x;\n");
    for argument in &function.arguments {
        let variable = format!("the_{}", argument.name.as_deref().unwrap());
        let mut ty = argument.ty;
        if let TypeInner::Pointer { base, .. } = module.types[ty].inner {
            written.extend(leaves(module, base, variable.clone()));
            (ty, call) = (base, call + "&");
        }
        body += &format!("var {variable}: {};\n", module.to_ctx().type_to_string(ty));
        call += &format!("{variable},");
        read.extend(leaves(module, ty, variable));
    }
    for (index, (path, kind)) in read.iter().enumerate() {
        let word = format!("inputs[thread.x * {}u + {index}u]", read.len());
        body += &match kind {
            ScalarKind::Float => format!("{path} = bitcast<f32>({word});\n"),
            ScalarKind::Sint => format!("{path} = bitcast<i32>({word});\n"),
            ScalarKind::Bool => format!("{path} = bool({word});\n"),
            _ => format!("{path} = {word};\n"),
        };
    }
    if let Some(result) = &function.result {
        body += "let result = ";
        written.extend(leaves(module, result.ty, "result".into()));
    }
    body += &format!("{call});\n");
    for (index, (path, kind)) in written.iter().enumerate() {
        let cast = if *kind == ScalarKind::Float { "bitcast<u32>" } else { "u32" };
        body += &format!("outputs[thread.x * {}u + {index}u] = {cast}({path});\n", written.len());
    }
    let head = "@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) thread: vec3u)";
    (format!("{head} {{\n{body}}}\n"), read, written)
}

/// Some devices flush a denormal number to zero, and they differ on the sign of a zero. Wherever
/// that could matter, the stages clamp to at least `TINY_SQUARED`, so smaller values count as zero
/// here.
fn canonical(word: u32, kind: ScalarKind) -> u32 {
    if kind == ScalarKind::Float && f32::from_bits(word).abs() < TINY_SQUARED { 0 } else { word }
}

fn describe(leaves: &[Leaf], words: &[u32]) -> String {
    let lines = leaves.iter().zip(words).map(|((path, kind), &word)| match kind {
        ScalarKind::Float => format!("{path} = {:e}\n", f32::from_bits(word)),
        _ => format!("{path} = {}\n", word.cast_signed()),
    });
    lines.collect()
}

impl Comparison {
    pub fn with_cases(self, cases: usize) -> Self {
        Self { cases, ..self }
    }

    /// Compiles the function without these features of a material, which no case may then have.
    pub fn without(self, features: u32) -> Self {
        Self { variant: self.variant.without(Word::Material, features), ..self }
    }

    /// Makes the cases for the function in `stages`.
    pub fn prepare(&self, stages: Source) -> Cases {
        let (name, source) = (self.name, stages.and(&[("test", SURROUNDINGS)]));
        let (kernel, read, written) = kernel(&source.module().unwrap(), name);
        let module =
            pruned(&source.and_text("test", kernel).module().unwrap(), &["main"], self.variant);
        let reads_lights =
            module.global_variables.iter().any(|it| it.1.name.as_deref() == Some("lights"));
        let reads_frame = read.iter().any(|(path, _)| path.starts_with("frame"));
        let (mut random, mut lights) = (fastrand::Rng::with_seed(14), Vec::new());
        let cases = (0..self.cases).map(|_| {
            let mut dice = Dice::new(random.fork());
            let (arguments, result) = (self.make_case)(&mut dice);
            let frame = if reads_frame { dice.frame.words() } else { Vec::new() };
            lights.extend(dice.frame.lights.iter().filter(|_| reads_lights));
            ([frame, arguments].concat(), result)
        });
        let (inputs, expected): (Vec<Vec<u32>>, Vec<Vec<u32>>) = cases.unzip();
        assert!(inputs.iter().all(|it| it.len() == read.len()), "{name} has other arguments");
        assert_eq!(expected.iter().map(Vec::len).max(), Some(written.len()), "{name}'s result");
        assert!(expected.iter().any(|it| *it != expected[0]), "{name} always returns the same");
        let (variant, inputs) = (self.variant, inputs.concat());
        Cases { name, module, variant, read, written, inputs, lights, expected }
    }
}

/// A kernel, its inputs and Rust's results, which serve for any adapter.
pub(super) struct Cases {
    name: &'static str,
    module: Module,
    variant: Variant,
    read: Vec<Leaf>,
    written: Vec<Leaf>,
    inputs: Vec<u32>,
    lights: Vec<LightParams>,
    expected: Vec<Vec<u32>>,
}

impl Cases {
    /// Reports the first in which the adapter's result differs from Rust's.
    pub fn run(&self, adapter: &Adapter) -> Result<(), String> {
        let Self { name, read, written, inputs, expected, .. } = self;
        let outputs = self.dispatch(adapter);
        let outputs = outputs.chunks(written.len());
        for ((input, rust), wgsl) in inputs.chunks(read.len()).zip(expected).zip(outputs) {
            for (((path, kind), &rust), &wgsl) in written.iter().zip(rust).zip(wgsl) {
                assert!(*kind != ScalarKind::Float || f32::from_bits(rust).is_finite(), "{name}");
                if canonical(rust, *kind) != canonical(wgsl, *kind) {
                    let given = describe(read, input);
                    return Err(format!(
                        "{name}: {path} is {wgsl:#x} and not {rust:#x}, for\n{given}"
                    ));
                }
            }
        }
        Ok(())
    }

    fn dispatch(&self, Adapter(adapter): &Adapter) -> Vec<u32> {
        let count = self.expected.len();
        let (device, size) = (&adapter.device, 4 * (count * self.written.len()) as u64);
        let slots = [
            Slot::Readable,
            Slot::Readable,
            Slot::Writable,
            Slot::Readable,
            Slot::Readable,
            Slot::Readable,
        ];
        let layout = bindings::layout(device, wgpu::ShaderStages::COMPUTE, (0..).zip(slots));
        let (module, constants) = self.variant.compile(device, self.module.clone());
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(self.name),
            layout: Some(&bindings::pipeline_layout(device, &[&layout])),
            module: &module,
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &constants,
                ..Default::default()
            },
            cache: None,
        });
        let mut buffers =
            [0; 6].map(|_| Scratch::new(device, "words", Usage::STORAGE | Usage::COPY_SRC));
        buffers[0].fill(adapter, &self.inputs);
        buffers[1].fill(adapter, inputs::texels(0));
        buffers[2].reserve(device, size);
        buffers[3].fill(adapter, inputs::map_table());
        buffers[4].fill(adapter, inputs::shadow_views());
        buffers[5].fill(adapter, &self.lights);
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(
            0,
            &bindings::bind(device, &layout, (0..).zip(buffers.iter().map(Scratch::whole))),
            &[],
        );
        pass.dispatch_workgroups(count as u32 / 64, 1, 1);
        drop(pass);
        let mut outputs = Vec::new();
        let take = |bytes: &[u8]| outputs = bytemuck::pod_collect_to_vec(bytes);
        pollster::block_on(bindings::read(adapter, &buffers[2].buffer, size, encoder, take))
            .unwrap();
        outputs
    }
}
