use std::f32::consts::FRAC_PI_2;

use super::*;

fn chunk(id: u16, parts: &[&[u8]]) -> Vec<u8> {
    [&id.to_le_bytes()[..], &(parts.concat().len() as u32 + 6).to_le_bytes(), &parts.concat()]
        .concat()
}

fn floats(numbers: &[f32]) -> Vec<u8> {
    numbers.iter().flat_map(|it| it.to_le_bytes()).collect()
}

fn shorts(numbers: &[u16]) -> Vec<u8> {
    numbers.iter().flat_map(|it| it.to_le_bytes()).collect()
}

/// The usual panel, which is called `a` and has the material `m`.
fn file(editor: &[u8], mesh: &[u8], keyframer: &[u8]) -> Vec<u8> {
    let points =
        chunk(0x4110, &[&shorts(&[4]), &floats(&[0., 0., 0., 3., 0., 0., 3., 2., 0., 0., 2., 0.])]);
    let uvs = chunk(0x4140, &[&shorts(&[4]), &floats(&[0., 0., 1., 0., 1., 1., 0., 1.])]);
    let faces = chunk(
        0x4120,
        &[&shorts(&[2, 0, 1, 2, 0, 0, 2, 3, 0]), &chunk(0x4130, &[b"m\0", &shorts(&[2, 0, 1])])],
    );
    let object = chunk(0x4000, &[b"a\0", &chunk(0x4100, &[&points, &uvs, mesh, &faces])]);
    chunk(
        0x4d4d,
        &[
            &chunk(2, &[&[3, 0, 0, 0]]),
            &chunk(0x3d3d, &[editor, &object]),
            &chunk(0xb000, &[keyframer]),
        ],
    )
}

fn node(
    number: u16,
    parent: u16,
    name: &str,
    [pivot, position]: [[f32; 3]; 2],
    angle: f32,
) -> Vec<u8> {
    let track =
        |id: u16, numbers: &[f32]| chunk(id, &[&[0; 10], &[1, 0, 0, 0], &[0; 6], &floats(numbers)]);
    chunk(
        0xb002,
        &[
            &chunk(0xb030, &[&shorts(&[number])]),
            &chunk(0xb010, &[name.as_bytes(), &[0], &shorts(&[0, 0, parent])]),
            &chunk(0xb013, &[&floats(&pivot)]),
            &track(0xb020, &position),
            &track(0xb021, &[angle, 0.0, 0.0, 1.0]),
        ],
    )
}

#[test]
fn a_mesh_has_its_colour_or_its_texture_the_right_way_up_and_its_unit() {
    let material = |inner: &[u8]| chunk(0xafff, &[&chunk(0xa000, &[b"m\0"]), inner]);
    GREEN.opens(
        "a.3ds",
        file(&material(&chunk(0xa020, &[&chunk(0x11, &[&[0, 255, 0]])])), &[], &[]),
    );
    let folder = Folder::new();
    folder.paint("wall.png", [255, 0, 0, 255], [0, 0, 255, 255]);
    let mapped = material(&chunk(0xa200, &[&chunk(0xa300, &[b"WALL.PNG\0"])]));
    let image = front(&PANEL.check(folder.write("a.3ds", file(&mapped, &[], &[]))));
    assert!(image.pixel(24, 11)[0] > 100 && image.pixel(24, 20)[2] > 100);
    let in_feet = loaded("a.3ds", file(&chunk(0x100, &[&floats(&[12.0])]), &[], &[]));
    assert_box(&in_feet, "", [0.0; 3], [0.9144, 0.6096, 0.0]);
}

#[test]
fn the_keyframer_places_instances_in_a_hierarchy_about_their_pivots() {
    // It was saved with its own origin at 1,0,0.
    let matrix = chunk(0x4160, &[&floats(&[1., 0., 0., 0., 1., 0., 0., 0., 1., 1., 0., 0.])]);
    let nodes = [
        node(0, u16::MAX, "a", [[0.0; 3], [1.0, 0.0, 0.0]], 0.0),
        node(1, u16::MAX, "$$$DUMMY", [[0.0; 3], [0.0, 0.0, 5.0]], -FRAC_PI_2),
        node(2, 1, "a", [[-1.0, 0.0, 0.0], [10.0, 0.0, 0.0]], 0.0),
    ];
    assert_box(
        &loaded("a.3ds", file(&[], &matrix, &nodes.concat())),
        "",
        [-2.0, 0.0, 0.0],
        [3.0, 13.0, 5.0],
    );
}

#[test]
fn a_chunk_that_is_too_short_is_refused_with_its_place() {
    assert_refused(
        file(&[], &chunk(0x4160, &[&[0; 5]]), &[]),
        "a.3ds",
        "byte 138: mesh `a`: chunk 4160 is too short",
    );
}
