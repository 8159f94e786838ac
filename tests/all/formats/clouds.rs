use std::io::Cursor;

use e57::{E57Writer, Record, RecordDataType, RecordName, RecordValue};
use laz::{LasZipCompressor, LazVlrBuilder};

use super::*;

const LENGTHS: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const ORIGIN: [f64; 3] = [512_345.0, 5_403_210.0, 300.0];

/// A row of points a millimetre apart, which grow brighter. They are green where the format has
/// colours, and the later half is water.
fn records(format: usize, count: usize) -> Vec<u8> {
    let record = |at: usize| {
        let mut record = vec![0; LENGTHS[format]];
        record[..4].copy_from_slice(&(at as u32).to_le_bytes());
        record[12..14].copy_from_slice(&(at as u16).to_le_bytes());
        record[14] = if format < 6 { 0x09 } else { 0x11 };
        record[if format < 6 { 15 } else { 16 }] = if 2 * at < count { 2 } else { 9 };
        match format {
            2 => record[22] = 200,
            3 | 5 => record[31] = 200,
            7 | 8 | 10 => record[33] = 200,
            _ => {}
        }
        record
    };
    (0..count).flat_map(record).collect()
}

fn header(format: usize, count: usize, packing: &[u8]) -> Vec<u8> {
    let mut bytes = vec![0; if packing.is_empty() { 375 } else { 429 }];
    let start = (bytes.len() + packing.len()) as u32;
    let mut put = |at: usize, value: &[u8]| bytes[at..at + value.len()].copy_from_slice(value);
    put(0, b"LASF");
    put(24, &[1, 4]);
    put(94, &375_u16.to_le_bytes());
    put(96, &start.to_le_bytes());
    put(104, &[format as u8, LENGTHS[format] as u8]);
    put(
        131,
        &[[0.001; 3], ORIGIN]
            .as_flattened()
            .iter()
            .flat_map(|it| it.to_le_bytes())
            .collect::<Vec<u8>>(),
    );
    put(247, &(count as u64).to_le_bytes());
    if !packing.is_empty() {
        put(100, &[1, 0, 0, 0, format as u8 | 128]);
        put(377, b"laszip encoded");
        put(395, &[packing.len() as u8]);
    }
    [&bytes, packing].concat()
}

pub fn las(format: usize, count: usize) -> Vec<u8> {
    [header(format, count, &[]), records(format, count)].concat()
}

fn laz(format: usize, count: usize) -> Vec<u8> {
    let packing = LazVlrBuilder::default()
        .with_point_format(format as u8, 0)
        .unwrap()
        .with_fixed_chunk_size(7)
        .build();
    let mut described = Vec::new();
    packing.write_to(&mut described).unwrap();
    let mut out = Cursor::new(header(format, count, &described));
    out.set_position(out.get_ref().len() as u64);
    let mut packer = LasZipCompressor::new(out, packing).unwrap();
    packer.compress_many(&records(format, count)).unwrap();
    packer.done().unwrap();
    packer.into_inner().into_inner()
}

/// The colours near the two ends of a row along x.
fn ends(scene: &Scene, flags: &str) -> [[u8; 4]; 2] {
    let image = render(
        scene,
        &view(&format!(
            "--view front --size 40x9 --aa 1 --point-size 3 --background 0,0,0 {flags}"
        )),
    );
    let row: Vec<[u8; 4]> =
        (0..40).map(|x| image.pixel(x, 4)).filter(|it| it[..3] != [0; 3]).collect();
    [row[0], row[row.len() - 1]]
}

#[test]
fn each_format_of_record_has_its_colours_intensities_and_classes_to_the_millimetre() {
    for format in 0..=10 {
        let scene = loaded("a.las", las(format, 100));
        let bounds = scene.summary().bounds.unwrap();
        assert!(
            bounds.min.abs_diff_eq(ORIGIN.into(), 1e-7) && (bounds.size().x - 0.099).abs() < 1e-7
        );
        let [weak, strong] = ends(&scene, "--show intensity");
        assert!(weak[0] < 110 && strong[0] > 240 && strong[0] == strong[2], "{weak:?} {strong:?}");
        assert_eq!(ends(&scene, "--show class"), [[166, 116, 66, 255], [58, 130, 226, 255]]);
        let has_colors = [2, 3, 5, 7, 8, 10].contains(&format);
        assert_eq!(
            ends(&scene, ""),
            if has_colors { [[0, 200, 0, 255]; 2] } else { [weak, strong] }
        );
        if ![4, 5, 9, 10].contains(&format) {
            let packed = loaded("a.laz", laz(format, 100));
            assert!(
                packed.summary() == scene.summary()
                    && ends(&packed, "--show class") == ends(&scene, "--show class")
            );
        }
    }
}

#[test]
fn a_file_of_several_windows_is_streamed_to_the_same_scene() {
    let bytes = las(3, 70_000);
    let (streamed, whole) = (loaded("a.las", &bytes), Scene::from_bytes("a.las", bytes).unwrap());
    assert!(streamed.summary() == whole.summary() && whole.summary().points == 70_000);
    let rows: String = (0..70_000).map(|it| format!("{it}.125 5403210.125 300.125\r\n")).collect();
    let text = loaded("a.pcd", format!("FIELDS x y z\r\nPOINTS 70000\r\nDATA ascii\r\n{rows}"));
    assert_eq!(
        (text.summary().points, text.summary().bounds.unwrap().min.y),
        (70_000, 5_403_210.125)
    );
}

#[test]
fn one_hill_is_the_same_in_three_formats_though_e57_has_it_as_two_posed_scans() {
    let [laz, e57, pcd] = ["hill.laz", "hill.e57", "hill.pcd"].map(opened);
    assert_eq!(e57.summary().parts, ["west", "east"]);
    for other in [&e57, &pcd] {
        assert!(agreement(&picture(&laz), &picture(other), 12) > 0.95);
        assert!(
            other
                .summary()
                .bounds
                .unwrap()
                .size()
                .abs_diff_eq(laz.summary().bounds.unwrap().size(), 1e-4)
        );
    }
    let folder = Folder::new();
    folder.write("hill.pcd", sample("hill.pcd"));
    folder.run("render hill.pcd -o a.png --size 16x16 --show class").warns("no cloud here");
}

#[test]
fn spherical_points_of_e57_are_placed_and_invalid_ones_left_out() {
    let folder = Folder::new();
    let mut file = E57Writer::from_file(folder.path("a.e57"), "file").unwrap();
    let state = Record {
        name: RecordName::SphericalInvalidState,
        data_type: RecordDataType::Integer { min: 0, max: 2 },
    };
    let prototype = vec![
        Record::SPHERICAL_RANGE_F64,
        Record::SPHERICAL_AZIMUTH_F64,
        Record::SPHERICAL_ELEVATION_F64,
        state,
    ];
    let mut scan = file.add_pointcloud("scan", prototype).unwrap();
    for (range, azimuth, elevation, state) in
        [(2.0, 0.0, 0.0, 0), (3.0, 90.0, 0.0, 0), (4.0, 0.0, -90.0, 0), (99.0, 0.0, 0.0, 2)]
    {
        let numbers =
            [range, f64::to_radians(azimuth), f64::to_radians(elevation)].map(RecordValue::Double);
        scan.add_point(numbers.into_iter().chain([RecordValue::Integer(state)]).collect()).unwrap();
    }
    scan.finalize().unwrap();
    file.finalize().unwrap();
    drop(file);
    assert_box(&Scene::load(folder.path("a.e57")).unwrap(), "", [0.0, 0.0, -4.0], [2.0, 3.0, 0.0]);
}

#[test]
fn pcd_is_the_same_as_text_binary_and_packed_without_its_gaps_and_at_its_viewpoint() {
    let head = "# .PCD v0.7\nFIELDS _ x y z rgb label\nSIZE 1 4 8 2 4 4\nTYPE U F F I F U\nCOUNT 3 1 1 1 1 1\nWIDTH 3\nHEIGHT 1\nVIEWPOINT 0 0 7 0 0 0 1\nDATA ";
    let points = [(1.0, 0xff0000, 2), (f32::NAN, 0, 0), (-2.0, 0x00ff00, 9)];
    let fields = points.map(|(x, color, label): (f32, u32, u32)| {
        [
            vec![0; 3],
            x.to_le_bytes().into(),
            0.5_f64.to_le_bytes().into(),
            (-1_i16).to_le_bytes().into(),
            color.to_le_bytes().into(),
            label.to_le_bytes().into(),
        ]
    });
    let columns: Vec<u8> =
        (0..6).flat_map(|field| fields.iter().flat_map(move |it| it[field].clone())).collect();
    // One zero and a copy of it that overlaps itself, and then literal runs.
    let runs = columns[9..].chunks(32).flat_map(|it| [&[it.len() as u8 - 1], it].concat());
    let packed: Vec<u8> = [0, 0, 6 << 5, 0].into_iter().chain(runs).collect();
    let text = format!(
        "ascii\n0 0 0 1 .5 -1 {:e} 2\n0 0 0 nan .5 -1 0 0\n0 0 0 -2 .5 -1 65280 9\n",
        f32::from_bits(0xff0000)
    );
    let bodies = [
        text.into_bytes(),
        [b"binary\n".to_vec(), fields.concat().concat()].concat(),
        [
            &b"binary_compressed\n"[..],
            &(packed.len() as u32).to_le_bytes(),
            &[75, 0, 0, 0],
            &packed,
        ]
        .concat(),
    ];
    for body in bodies {
        let scene = loaded("a.pcd", [head.as_bytes(), &body].concat());
        assert_box(&scene, "", [-1.0, -0.5, 6.0], [2.0, -0.5, 6.0]);
        assert_eq!(ends(&scene, ""), [[255, 0, 0, 255], [0, 255, 0, 255]]);
        assert_eq!(ends(&scene, "--show class")[1], [58, 130, 226, 255]);
    }
}

#[test]
fn a_tile_of_one_class_and_colours_in_three_fields_show() {
    let scene = loaded(
        "a.pcd",
        "FIELDS x y z r g b label\nPOINTS 2\nDATA ascii\n0 0 0 255 0 0 9\n1 0 0 0 0 1.0 9\n",
    );
    assert_eq!(ends(&scene, ""), [[255, 0, 0, 255], [0, 0, 255, 255]]);
    assert_eq!(ends(&scene, "--show class"), [[58, 130, 226, 255]; 2]);
}

#[test]
fn a_count_that_the_file_cannot_hold_is_refused_at_once() {
    let with_count = |mut bytes: Vec<u8>, count: u64| {
        bytes[247..255].copy_from_slice(&count.to_le_bytes());
        bytes
    };
    assert_refused(
        with_count(las(0, 9), 1 << 40),
        "a.las",
        "it declares 1099511627776 points and holds 9",
    );
    assert_past_limit("a.laz", with_count(laz(6, 9), 1 << 29));
    assert_refused(with_count(laz(6, 9), 50), "a.laz", "truncated");
    assert_past_limit("a.pcd", "FIELDS x y z\nPOINTS 900000000\nDATA binary_compressed\n");
    assert_refused(
        "FIELDS x y z\nPOINTS 2\nDATA ascii\n1.0 2.0 3.0\n1 y 3\n",
        "a.pcd:5",
        "`y` is not a number",
    );
    assert_refused(las(0, 0), "a.las", "no points");
}
