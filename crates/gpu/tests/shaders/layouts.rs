//! naga lays out each struct that Rust has written as Rust does.

use samepix_gpu::exact::{Program, step};
use samepix_gpu::native;
use samepix_gpu::shader::source::Arithmetic;
use samepix_stages::params;

/// The size of a struct in a shader, and the offset of each of its fields.
fn layout_in<'a>(module: &'a naga::Module, name: &str) -> (usize, Vec<(&'a str, usize)>) {
    let (_, found) = module.types.iter().find(|(_, it)| it.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &found.inner else {
        panic!("{name} is no struct")
    };
    let fields = members.iter().map(|it| (it.name.as_deref().unwrap(), it.offset as usize));
    (*span as usize, fields.filter(|it| !it.0.starts_with("padding")).collect())
}

#[test]
fn structs_have_one_layout_in_rust_and_in_wgsl() {
    let exact = Program::Shade.source(Arithmetic::Fenced).module().unwrap();
    let native = native::source().module().unwrap();
    let groups =
        [(&exact, params::layouts()), (&exact, step::layouts()), (&native, native::layouts())];
    for (module, layouts) in groups {
        for layout in layouts {
            let fields = layout.fields.iter().map(|it| (it.name, it.offset)).collect();
            assert_eq!(layout_in(module, layout.name), (layout.size, fields), "{}", layout.name);
        }
    }
    // Rust has no atomics or arrays without a length to write this one from.
    let last = layout_in(&exact, "Queues").1.pop();
    assert_eq!(last, Some(("entries", step::ENTRIES_START as usize)));
}
