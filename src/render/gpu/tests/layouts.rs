//! Every struct that crosses from Rust to a shader has one layout.

use super::super::Arithmetic;
use super::super::bindings::UNIFORM_STRIDE;
use super::super::exact::dispatches::Step;
use super::super::exact::plan::Part;
use super::super::exact::{ENTRIES_START, MARKS_START};
use super::super::native::Viewport;
use super::super::native::pages::{ChunkDraw, PaddedVertex};
use super::super::source::{Program, Source};
use crate::render::params::{
    DrawParams, FrameParams, LightParams, MapParams, MaterialParams, ShadowView,
};

/// The size of a struct in a shader, and the offset of each of its fields.
fn layout_in(source: &Source, name: &str) -> (usize, Vec<(String, usize)>) {
    let module = source.module().unwrap();
    let (_, found) = module.types.iter().find(|(_, it)| it.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &found.inner else {
        panic!("{name} is no struct")
    };
    let fields = members.iter().map(|it| (it.name.clone().unwrap(), it.offset as usize));
    (*span as usize, fields.filter(|(name, _)| !name.starts_with("padding")).collect())
}

#[test]
fn structs_have_one_layout_in_rust_and_in_wgsl() {
    let source = Source::of(Program::Shade, Arithmetic::Fenced);
    let check = |source: &Source, name: &str, size: usize, fields: &[(&str, usize)]| {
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
    check(&source, "ShadowView", size_of::<ShadowView>(), ShadowView::FIELDS);
    check(&source, "DrawParams", size_of::<DrawParams>(), DrawParams::FIELDS);
    check(&source, "MaterialParams", UNIFORM_STRIDE, MaterialParams::FIELDS);
    check(&source, "MapParams", size_of::<MapParams>(), MapParams::FIELDS);
    check(&source, "Part", size_of::<Part>(), Part::FIELDS);
    check(&source, "Step", std::mem::offset_of!(Step, padding), Step::FIELDS);
    let starts =
        [("marks".into(), MARKS_START as usize), ("entries".into(), ENTRIES_START as usize)];
    assert!(layout_in(&source, "Queues").1.ends_with(&starts));
    let native = Source::native();
    check(&native, "PaddedVertex", size_of::<PaddedVertex>(), PaddedVertex::FIELDS);
    check(&native, "ChunkDraw", UNIFORM_STRIDE, ChunkDraw::FIELDS);
    check(&native, "Viewport", size_of::<Viewport>(), Viewport::FIELDS);
    let sizes = [size_of::<MaterialParams>(), size_of::<ChunkDraw>(), size_of::<Step>()];
    assert_eq!(sizes, [UNIFORM_STRIDE, UNIFORM_STRIDE, 4 * UNIFORM_STRIDE]);
}
