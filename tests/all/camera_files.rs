//! `--cameras` and `--save-cameras`, and the files that hold several arrays.

use std::io::Read;

use samepix::glam::{DMat4, DQuat, DVec3};
use samepix::*;

use crate::support::*;

const LENS: &str = "--size 40x30 --intrinsics 50,44,17.5,16";

/// In OpenCV's axes.
fn poses() -> Vec<DMat4> {
    let turn = |it: u32| DQuat::from_scaled_axis(DVec3::new(0.3, 1.0, -0.2) * f64::from(it));
    (0..7).map(|it| DMat4::from_quat(turn(it)) * DMat4::from_translation(DVec3::Z * -4.0)).collect()
}

fn transforms_json(top: &str, path_of: fn(usize) -> String) -> String {
    let frames = poses().into_iter().enumerate().map(|(index, pose)| {
        let rows =
            (pose * DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0))).transpose().to_cols_array_2d();
        format!(r#"{{"file_path": {:?}, "transform_matrix": {rows:?}}}"#, path_of(index))
    });
    format!(r#"{{{top}, "frames": [{}]}}"#, frames.collect::<Vec<_>>().join(",\n"))
}

const PINHOLE: &str = r#""fl_x": 50, "fl_y": 44, "cx": 18, "cy": 16.5, "w": 40.0, "h": 30"#;

fn numbered(index: usize) -> String {
    format!("images/v{index}.jpg")
}

/// The quaternion and the translation from the world to each camera, last first.
fn colmap_poses() -> impl Iterator<Item = (u32, [f64; 7])> {
    (0..7).zip(poses()).rev().map(|(index, pose)| {
        let (_, turn, shift) = pose.inverse().to_scale_rotation_translation();
        (index, [turn.w, turn.x, turn.y, turn.z, shift.x, shift.y, shift.z])
    })
}

fn write_colmap_text(folder: &Folder, name: &str, keypoints: &str) {
    folder.write(
        &format!("{name}/cameras.txt"),
        "# A comment\n\n9 OPENCV 40 30 50 44 18 16.5 0 0 0 0\n",
    );
    let lines = colmap_poses().map(|(index, pose)| {
        format!("{index} {} 9 v{index}.JPG\r\n{keypoints}", pose.map(|it| it.to_string()).join(" "))
    });
    folder.write(&format!("{name}/images.txt"), format!("# Images\n{}", lines.collect::<String>()));
}

fn colmap_binary() -> [Vec<u8>; 2] {
    let floats = |all: &[f64]| all.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<u8>>();
    let [count, width, height] = [1_u64, 40, 30].map(u64::to_le_bytes);
    let cameras = [
        &count[..],
        &[9, 0, 0, 0, 1, 0, 0, 0],
        &width,
        &height,
        &floats(&[50.0, 44.0, 18.0, 16.5]),
    ]
    .concat();
    let images = colmap_poses().flat_map(|(index, pose)| {
        let name = format!("v{index}.jpg\0").into_bytes();
        [
            &index.to_le_bytes()[..],
            &floats(&pose),
            &[9, 0, 0, 0],
            &name,
            &2_u64.to_le_bytes(),
            &[7; 48],
        ]
        .concat()
    });
    [cameras, 7_u64.to_le_bytes().into_iter().chain(images).collect()]
}

fn depths_in(npy: &[u8]) -> Vec<f32> {
    npy[128..].as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)).collect()
}

#[track_caller]
fn assert_near(found: &[f32], expected: &[f32], what: &str) {
    let wrong = found.iter().zip(expected).filter(|(a, b)| a != b && (*a - *b).abs() > 1e-4);
    assert!(found.len() == expected.len() && wrong.count() <= 1, "{what}");
    assert!(expected.iter().filter(|it| it.is_finite()).count() > 50, "{what}");
}

fn names_in(folder: &Folder, name: &str) -> String {
    let entries = folder.path(name).read_dir().unwrap();
    let mut names: Vec<String> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn every_kind_of_file_gives_the_views_of_its_cameras() {
    let folder = Folder::with_models();
    folder.write(
        "nerfstudio/transforms.json",
        format!("\u{feff}{}", transforms_json(PINHOLE, numbered)),
    );
    let own_lenses = transforms_json(r#""fl_x": 1, "w": 5"#, numbered)
        .replace(r#"{"file_path""#, &format!(r#"{{{PINHOLE}, "file_path""#));
    folder.write("own.json", own_lenses);
    write_colmap_text(&folder, "text", "1.5 2.5 -1 3 4 17\r\n");
    write_colmap_text(&folder, "bare", "\r\n");
    write_colmap_text(&folder, "terse/sparse", "");
    let [cameras, images] = colmap_binary();
    folder.write("project/sparse/0/cameras.bin", cameras);
    folder.write("project/sparse/0/images.bin", images);
    let scene = Scene::load(folder.path("knot.obj")).unwrap();
    for (run, source) in ["nerfstudio", "own.json", "text", "bare/cameras.txt", "terse", "project"]
        .iter()
        .enumerate()
    {
        let said = folder
            .run(&format!("render knot.obj --cameras {source} --array depths --out-dir {run}"));
        assert_eq!(said.quietly(), format!("Wrote 7 of 7 views to {run}\n"));
        for (index, pose) in poses().into_iter().enumerate() {
            let found =
                depths_in(&std::fs::read(folder.path(&format!("{run}/v{index}.npy"))).unwrap());
            assert_near(&found, &scene.arrays(&view(LENS).pose(pose)).unwrap().depths, source);
        }
    }
}

#[test]
fn threads_shards_and_backends_change_no_byte() {
    let folder = Folder::with_models();
    folder.write("transforms.json", transforms_json(PINHOLE, numbered));
    let render = |flags: &str| {
        folder.run(&format!("render knot.obj --cameras . --format png,npz {flags}")).quietly()
    };
    render("--out-dir whole --threads 1 --save-cameras whole/all.json");
    assert_eq!(render("--out-dir parts --threads 2 --shard 2/2"), "Wrote 3 of 7 views to parts\n");
    assert_eq!(names_in(&folder, "parts"), "v1.npz v1.png v3.npz v3.png v5.npz v5.png");
    render("--out-dir parts --threads 3 --shard 1/2 --save-cameras parts/all.json");
    assert_eq!(render("--out-dir parts --shard 9/9"), "Wrote 0 of 7 views to parts\n");
    let has_adapter = crate::drivers::Driver::Lavapipe.adapter().is_some();
    render(if has_adapter {
        "--out-dir other --backend gpu"
    } else {
        "--out-dir other --simd scalar"
    });
    assert_eq!(folder.read("whole/all.json"), folder.read("parts/all.json"));
    for name in names_in(&folder, "other").split(' ') {
        let [whole, parts, other] = ["whole", "parts", "other"]
            .map(|it| std::fs::read(folder.path(&format!("{it}/{name}"))).unwrap());
        assert!(whole == parts && whole == other, "{name}");
    }
}

#[test]
fn nerfs_own_files_take_their_size_from_the_photographs_which_are_never_replaced() {
    let folder = Folder::with_models();
    let angle = format!(r#""camera_angle_x": {}"#, 2.0 * 0.4_f64.atan());
    folder.write("transforms_train.json", transforms_json(&angle, |it| format!("./train/r_{it}")));
    let render = |flags: &str| {
        folder.run(&format!("render knot.obj --cameras transforms_train.json {flags}"))
    };
    folder.run("render knot.obj --cameras . --out-dir out").refuses("name one");
    render("--out-dir out").refuses("give a size");
    render("--out-dir sized --size 40x30").quietly();
    let photograph = Image::from_fn(40, 30, |_, _| [9, 9, 9, 255]);
    photograph.save(folder.path("photograph.bmp")).unwrap();
    for index in 0..7 {
        folder.write(
            &format!("train/r_{index}.png"),
            std::fs::read(folder.path("photograph.bmp")).unwrap(),
        );
    }
    render("--out-dir out").quietly();
    let flags = view("--size 40x30 --intrinsics 50,50,19.5,14.5").pose(poses()[3]);
    let expected = crate::support::render(&Scene::load(folder.path("knot.obj")).unwrap(), &flags);
    assert!(agreement(&expected, &folder.image("out/r_3.png"), 1) == 1.0);
    assert!(folder.image("out/r_3.png") == folder.image("sized/r_3.png"));
    render("--out-dir train").refuses("would be lost");
    assert!(folder.image("train/r_0.png") == photograph);
}

#[test]
fn outputs_stay_in_their_folder_and_never_share_a_name() {
    let folder = Folder::with_models();
    let path_of = |it: usize| {
        ["left/1.png", "right\\1.png", "../../up.jpg", "C:/a.b", "/A.B", "", "left/1.jpg"][it]
            .into()
    };
    folder.write("transforms.json", transforms_json(PINHOLE, path_of));
    folder.run("render knot.obj --cameras . --out-dir out --size 20x15").quietly();
    assert_eq!(
        names_in(&folder, "out"),
        "A.B.png C__a.b.png left_1.2.png left_1.png right_1.png up.png view.png"
    );
    let flags = view("--size 20x15 --intrinsics 25,22,8.5,7.75").pose(poses()[2]);
    assert_same(
        &render(&Scene::load(folder.path("knot.obj")).unwrap(), &flags),
        &folder.image("out/up.png"),
        "halved",
    );
}

#[test]
fn distortion_gets_a_warning_and_a_bad_file_an_error_with_its_place() {
    let folder = Folder::with_models();
    let render =
        |source: &str| folder.run(&format!("render knot.obj --cameras {source} --out-dir out"));
    for more in
        [r#""k1": -0.1"#, r#""camera_model": "OPENCV_FISHEYE""#, r#""distortion_params": [0, 0.1]"#]
    {
        folder.write("a.json", transforms_json(&format!("{PINHOLE}, {more}"), numbered));
        render("a.json").warns("7 of 7 cameras have lens distortion");
    }
    let good = transforms_json(PINHOLE, numbered);
    for (text, words) in [
        (good[..200].into(), "a.json:1: the file is truncated"),
        ("[]".into(), "no list of `frames`"),
        (r#"{"frames": []}"#.into(), "it lists no camera"),
        (good.replace("fl_", "f"), "frame 0: it has no focal length"),
        (good.replacen("44", "\"x\"", 1), "fl_y: `\"x\"` is not a number"),
        (good.replace("_matrix", ""), "no `transform_matrix`"),
        (good.replacen("40.0", "1e9", 1), "a picture has 1 to 16384"),
        (good.replacen("[[1.0", "[[3.0", 1), "`images/v0.jpg`: a pose must be a rotation"),
        (good.replace(r#""h""#, r#""camera_model": "EQUIRECTANGULAR", "h""#), "only perspective"),
    ] {
        folder.write("a.json", text);
        render("a.json").refuses(words);
    }
    write_colmap_text(&folder, "text", "\n");
    folder.write("text/cameras.txt", "9 SIMPLE_RADIAL 40 30 50 18 16 0.02");
    render("text").warns("(SIMPLE_RADIAL)");
    for (text, words) in [
        ("#\n9 PINHOLE 40 30 50 18 16", "cameras.txt:2: PINHOLE has 4 parameters, not 3"),
        ("9 PANORAMA 40 30", "`PANORAMA` is no camera model"),
        ("9 PINHOLE 40", "the line ends before a height"),
        ("8 PINHOLE 40 30 50 50 18 16", "has camera 9, which the model lacks"),
    ] {
        folder.write("text/cameras.txt", text);
        render("text").refuses(words);
    }
    let [cameras, images] = colmap_binary();
    folder.write("binary/cameras.bin", cameras);
    for length in [0, 30, 75, 100, images.len() - 1] {
        folder.write("binary/images.bin", &images[..length]);
        render("binary").refuses("the file is truncated");
    }
    render("absent.json").refuses("absent.json: cannot read it");
    render("text --fov 20").refuses("cannot be used with");
}

#[test]
fn a_turntable_writes_cameras_that_draw_it_again() {
    let folder = Folder::with_models();
    for lens in ["--size 40x30 --roll 10", LENS] {
        let turntable = "render knot.obj --turntable 5 --frames 1..4 --array depths";
        folder
            .run(&format!("{turntable} {lens} -o turn/#.npy --save-cameras set/transforms.json"))
            .quietly();
        assert!(folder.read("set/transforms.json").contains(r#""file_path": "../turn/3.npy""#));
        folder.run("render knot.obj --cameras set --array depths --out-dir again").quietly();
        for index in 1..5 {
            let [first, second] = [format!("turn/{index}.npy"), format!("again/{index}.npy")]
                .map(|it| depths_in(&std::fs::read(folder.path(&it)).unwrap()));
            assert_near(&second, &first, lens);
        }
    }
    folder.run("render knot.obj --ortho -o a.png --save-cameras a.json").refuses("no intrinsics");
    folder
        .run("render knot.obj --size 8x8 -o a.png --save-cameras knot.obj")
        .refuses("would be lost");
}

#[test]
fn an_npz_holds_what_the_single_files_do_and_a_png_holds_depths_in_16_bits() {
    let folder = Folder::with_models();
    let render = |flags: &str| folder.run(&format!("render knot.obj --size 40x30 {flags}"));
    let names = ["depths", "normals", "parts", "faces", "barycentrics"];
    let files = names.map(|it| format!("-o {it}.npy")).join(" ");
    render(&format!("-o a.png -o a.npz {files} --array {}", names.join(","))).quietly();
    let mut npz = zip::ZipArchive::new(std::fs::File::open(folder.path("a.npz")).unwrap()).unwrap();
    let mut member = |name: &str| {
        let mut bytes = Vec::new();
        npz.by_name(&format!("{name}.npy")).unwrap().read_to_end(&mut bytes).map(|_| bytes).unwrap()
    };
    for name in names {
        assert!(
            member(name) == std::fs::read(folder.path(&format!("{name}.npy"))).unwrap(),
            "{name}"
        );
    }
    assert!(member("color")[128..] == *folder.image("a.png").pixels().as_flattened());
    let arrays =
        Scene::load(folder.path("knot.obj")).unwrap().arrays(&view("--size 40x30")).unwrap();
    assert!(member("faces")[128..] == *bytemuck::cast_slice::<_, u8>(&arrays.faces));
    assert!(member("barycentrics")[128..] == *bytemuck::cast_slice::<_, u8>(&arrays.barycentrics));

    render("-o depth.png -o b.png -o x_face.npy -o y.npy --array parts,depths,faces --depth-scale 2500").quietly();
    render("--out-dir . --format depth.png,png,part.npy --depth-scale 2500").quietly();
    assert!(
        folder.image("b.png") == folder.image("a.png")
            && folder.image("knot.png") == folder.image("a.png")
    );
    for (file, name) in [("x_face.npy", "faces"), ("y.npy", "parts"), ("knot.part.npy", "parts")] {
        assert!(std::fs::read(folder.path(file)).unwrap() == member(name), "{file}");
    }
    let file = std::fs::read(folder.path("depth.png")).unwrap();
    assert!(file == std::fs::read(folder.path("knot.depth.png")).unwrap());
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    assert_eq!(reader.info().uncompressed_latin1_text[1].text, "2500");
    let mut levels = vec![[0; 2]; 1200];
    reader.next_frame(levels.as_flattened_mut()).unwrap();
    for (level, depth) in levels.into_iter().map(u16::from_be_bytes).zip(arrays.depths) {
        assert!(if depth.is_finite() {
            (f32::from(level) - depth * 2500.0).abs() <= 0.51
        } else {
            level == 0
        });
    }
    render("-o depth.png --array depths --depth-scale 1e5").warns("depths from 0.00001 to 0.65535");
    for (flags, words) in [
        ("-o a.png --depth-scale 10", "--depth-scale is for"),
        ("-o a.npy --array parts,faces", "a .npy file for each"),
        ("-o a.npy -o b.npy -o c.npy --array parts,faces", "each .npy file"),
        ("--out-dir . --format normal.png", "cannot hold normals"),
        ("--cameras .", "--out-dir <DIR>\n\n"),
        ("--out-dir . --format png,png", "two files"),
        ("--out-dir . --format ../a.png", "expected one of"),
        ("-o a.png --format png,npz", "one format"),
    ] {
        render(flags).refuses(words);
    }
}
