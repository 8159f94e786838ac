//! OBJ and MTL as exporters really write them.

use samepix::Scene;

use crate::support::*;

const CORNERS: &str = "v 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\n";
/// Shows only the upper half of a texture.
const TEXTURED: &str = "vt 0 0.6\nvt 1 0.6\nvt 1 0.9\nvt 0 0.9\nf 1/1 2/2 3/3 4/4\n";
const COLORS: [[u8; 4]; 3] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]];

#[track_caller]
fn opens(text: &str, expected: Opens) -> Scene {
    expected.check(Folder::new().write("model.obj", text))
}

/// The textured panel with a material of these statements, beside an image that is green above red.
#[track_caller]
fn with_material(statements: &str, image: &str, expected: Opens) -> Scene {
    let folder = Folder::new();
    folder.paint(image, COLORS[1], COLORS[0]);
    folder.write("model.mtl", format!("newmtl paint\n{statements}\n"));
    expected.check(
        folder.write("model.obj", format!("mtllib model.mtl\nusemtl paint\n{CORNERS}{TEXTURED}")),
    )
}

#[test]
fn spacing_comments_and_continued_lines_change_nothing() {
    opens("v\t0\t0\t0\n  v +3. 0 0\nv 3.0D0 .2E+01 0\nV 0, 2, 0\nf\t1 2 3 4", PANEL);
    opens(
        "# C:\\models\\\nv 0 0 0 # origin\nv 3 0 0#x\nv 3 2 0 1.0\nv 0 2 0 0.5\nf 1 2 3 4 # the panel\n",
        PANEL,
    );
    opens(
        "g C:\\parts\\\nv 0 0 0\nv 3 \\\r\n 0 0\nv 3 2 0\nv 0 2 0\nf 1 2\\\r\n3 \\\n4\n\x1a",
        PANEL,
    );
    opens(&format!("f 1 2 3 4\n{CORNERS}v 99 99 99\n"), PANEL);
}

#[test]
fn negative_indices_count_back_from_where_they_stand() {
    let second = "o two\nv 4 0 0\nv 5 0 0\nv 5 2 0\nv 4 2 0\nf -4 -3 -2 -1\n";
    opens(
        &format!("o one\n{CORNERS}f -4 -3 -2 -1\n{second}"),
        Opens { triangles: 4, area: 8.0, bounds: [0.0, 0.0, 0.0, 5.0, 2.0, 0.0], ..PANEL },
    );
}

#[test]
fn concave_faces_and_holes_are_cut_within_their_outline_and_keep_their_front() {
    let u_shape: &[[i32; 2]] = &[[0, 0], [5, 0], [5, 4], [4, 4], [4, 1], [1, 1], [1, 4], [0, 4]];
    let dart: &[[i32; 2]] = &[[0, 0], [2, 1], [4, 0], [2, 4]];
    let frame: &[[i32; 2]] =
        &[[0, 0], [4, 0], [4, 4], [0, 4], [0, 0], [1, 1], [1, 3], [3, 3], [3, 1], [1, 1]];
    for (outline, area) in [(u_shape, 11.0), (dart, 6.0), (frame, 12.0)] {
        for (start, is_reversed, side) in (0..outline.len()).flat_map(|it| {
            [(it, false, "front"), (it, true, "back"), (it, false, "right"), (it, true, "left")]
        }) {
            let point = |[x, y]: [i32; 2]| {
                if ["front", "back"].contains(&side) {
                    format!("v {x} {y} 0\n")
                } else {
                    format!("v 0 {y} {}\n", -x)
                }
            };
            let mut order: Vec<String> = (0..outline.len())
                .map(|it| ((it + start) % outline.len() + 1).to_string())
                .collect();
            if is_reversed {
                order.reverse();
            }
            let text = format!(
                "{}f {}\n",
                outline.iter().copied().map(point).collect::<String>(),
                order.join(" ")
            );
            let scene = Scene::load(Folder::new().write("model.obj", text)).unwrap();
            assert!((scene.summary().area - area).abs() < 1e-9);
            let picture = |cull: &str| {
                render(&scene, &view(&format!("--size 24x24 --aa 1 --view {side} --cull {cull}")))
            };
            assert_same(&picture("none"), &picture("back"), "concave face");
        }
    }
}

#[test]
fn index_forms_may_be_mixed_without_shifting_each_other() {
    let folder = Folder::new();
    folder.paint("a.png", COLORS[2], COLORS[0]);
    folder.write("model.mtl", "newmtl a\nmap_Kd a.png\n");
    let small =
        "v 4 0 0\nv 4.5 0 0\nv 4 0.5 0\nvn 0 0 1\nf 5 6 7\nf 5//1 6//1 7//1\nf 5// 6/0/0 7/1\n";
    let model = folder
        .write("model.obj", format!("mtllib model.mtl\nusemtl a\n{CORNERS}{small}{TEXTURED}"));
    Opens { triangles: 5, area: 6.375, bounds: [0.0, 0.0, 0.0, 4.5, 2.0, 0.0], ..BLUE }
        .check(model);
}

#[test]
fn vertex_colours_show_as_fractions_as_bytes_and_on_only_some_vertices() {
    let painted = |color: &str| CORNERS.replace('\n', &format!(" {color}\n"));
    opens(&format!("{}f 1 2 3 4\n", painted("0 1 0")), GREEN);
    opens(&format!("{}f 1 2 3 4\n", painted("10 20 250 255")), BLUE);
    opens(&format!("v 9 9 9\n{}f 2 3 4 5\n", painted("1 0 0")), RED);
    opens(&format!("{}v 9 9 9\nf 1 2 3 4\n", painted("1 0 0")), RED);
}

#[test]
fn lines_points_and_clouds_add_no_triangles() {
    let summary = opens(&format!("{CORNERS}f 1 2 3 4\nl 1 3\nl 1 2 3 4\np 2 4\n"), PANEL).summary();
    assert_eq!([summary.lines, summary.points], [4, 2]);
    let cloud: String = (0..9000)
        .map(|it| format!("v {} {} {}\n", it % 4, it % 3, f64::from(it % 2) / 4.0))
        .collect();
    let flat = Opens { triangles: 0, area: 0.0, bounds: [0.0, 0.0, 0.0, 3.0, 2.0, 0.25], ..PANEL };
    assert_eq!(opens(&cloud, flat).summary().points, 9000);
}

#[test]
fn smoothing_groups_decide_which_folds_are_sharp() {
    let zigzag: String =
        (0..5).map(|x| format!("v {x} 0 {0}\nv {x} 2 {0}\n", f64::from(x % 2) * 0.75)).collect();
    let faces = "s 1\nf 1 3 4 2\nf 3 5 6 4\ns 2\nf 5 7 8 6\ns off\nf 7 9 10 8\n";
    let scene = opens(
        &(zigzag + faces),
        Opens { triangles: 8, area: 10.0, bounds: [0.0, 0.0, 0.0, 4.0, 2.0, 0.75], ..PANEL },
    );
    let image = render(
        &scene,
        &view("--size 400x2 --aa 1 --ortho true --eye 2,1,0.01 --target 2,1,0 --fov 90"),
    );
    let step_at = |x: u32| image.pixel(x - 1, 0)[1].abs_diff(image.pixel(x, 0)[1]);
    assert!(step_at(100) < 3 && step_at(200) > 20 && step_at(300) > 20);
}

#[test]
fn map_coordinates_keep_their_centimetres() {
    let text = "v 512345.11 5412345.13 301.5\nv 512345.41 5412345.13 301.5\nv 512345.41 5412345.33 301.5\nv 512345.11 5412345.33 301.5\nf 1 2 3 4\n";
    opens(
        text,
        Opens {
            area: 0.06,
            bounds: [512_345.11, 5_412_345.13, 301.5, 512_345.41, 5_412_345.33, 301.5],
            ..PANEL
        },
    );
}

#[test]
fn what_is_guessed_or_skipped_gets_one_warning() {
    let commas = Opens { area: 3.125, bounds: [0.25, 0.5, 0.0, 2.75, 1.75, 0.0], ..PANEL };
    opens(
        "v 0,25 0,5 0\nv 2,75 0,5 0\nv 2,75 1,75 0\nv 0,25 1,75 0\nf 1 2 3 4\n",
        commas.warning(":1: numbers are written with a decimal comma"),
    );
    opens(
        &format!("mtllib absent.mtl\nusemtl a\n{CORNERS}f 1 2 3\nusemtl b\nf 1 3 4\n"),
        PANEL.warning("absent.mtl was not found"),
    );
    opens(&format!("usemtl a\n{CORNERS}f 1 2 3 4\n"), PANEL.warning("defines the material `a`"));
    opens(
        &format!("{CORNERS}f 1 2 3 4\ncstype bezier\ncurv 0 1 1 2 3\n"),
        PANEL.warning("free-form"),
    );
    with_material(
        "Kd 0 0 1\nmap_Kd absent.png",
        "a.png",
        BLUE.warning("model.mtl:3: the texture absent.png was not found"),
    );
    with_material(
        "Ks shiny\nKd 0 0 1",
        "a.png",
        BLUE.warning("model.mtl:2: `shiny` is not a number"),
    );
}

#[test]
fn libraries_may_be_many_and_names_may_have_spaces() {
    let folder = Folder::new();
    folder.write("my paints.mtl", "newmtl Material #25\nKd 1 0 0\n");
    folder.write("More.MTL", "  newmtl sky\nKa 0.1\nKd 0 0 1\nKs 0.2\n");
    for (libraries, name, color) in [
        ("my paints.mtl", "Material #25", RED),
        ("my paints.mtl more.mtl", "sky # a comment", BLUE),
        ("More.MTL\nmtllib ./my paints.mtl", "SKY", BLUE),
    ] {
        color.check(folder.write(
            "model.obj",
            format!("mtllib {libraries}\n{CORNERS}usemtl {name}\nf 1 2 3 4\n"),
        ));
    }
}

#[test]
fn textures_are_found_however_their_path_is_spelled() {
    let spellings = [
        ("a.png", "a.png"),
        ("maps\\wood\\a.png", "maps/wood/a.png"),
        ("Maps/A.PNG", "maps/a.png"),
        ("C:\\Users\\me\\project\\a.png", "a.png"),
        ("/home/me/a.png", "Textures/a.png"),
        ("-s 1 1 -o 0 0 0 -bm 1 -clamp off my image.png", "my image.png"),
        ("a.jpg", "a.jpg"),
    ];
    for (written, actual) in spellings {
        with_material(&format!("map_Kd {written}"), actual, GREEN);
    }
}

#[test]
fn texture_options_move_the_image_and_a_black_kd_does_not_hide_it() {
    with_material("Kd 0 0 0\nmap_Kd a.png", "a.png", GREEN);
    with_material("map_Kd -s 1 0.4 a.png", "a.png", RED);
    with_material("map_Kd -o 0 0.5 a.png", "a.png", RED);
    with_material("map_Kd -o 0 0.5 -clamp on a.png", "a.png", GREEN);
}

#[test]
fn opacity_is_read_from_d_from_tr_and_from_an_alpha_map() {
    let red = |statements: &str| {
        front(&with_material(&format!("Kd 1 0 0\n{statements}"), "a.png", PANEL)).pixel(24, 15)[0]
    };
    for opaque in ["d 1\nTr 0", "Tr 1", "Tr 0", "d 1\nTr 0.5", "map_d a.png"] {
        assert_eq!(red(opaque), red(""), "{opaque}");
    }
    assert!(red("d 0.25") == red("Tr 0.75") && (50..150).contains(&red("d 0.25")));
    assert_eq!(red("map_d -o 0 0.5 a.png"), 0);
}

#[test]
fn an_unusable_file_is_refused_with_its_cause() {
    assert_refused(format!("{CORNERS}\nf 1 2 9\n"), "a.obj", ":6: vertex index 9 is out of range");
    assert_refused(
        format!("{CORNERS}vt 0 0\nf 1/1 2/2 3/1\n"),
        "a.obj",
        ":6: texture coordinate index 2",
    );
    assert_refused(format!("{CORNERS}f -5 1 2\n"), "a.obj", ":5: vertex index -5");
    assert_refused(format!("{CORNERS}f 1 2 3\nf 1 3"), "a.obj", ":6: the file is truncated");
    assert_refused("v 0 0 0\nv 1 0", "a.obj", ":2: the file is truncated");
    assert_refused("", "a.obj", "empty");
    assert_refused("\n<!DOCTYPE html>\n<html><body>404</body></html>", "a.obj", "HTML");
    assert_refused(
        "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
        "a.glb",
        "git lfs pull",
    );
    assert_refused("BLENDER-v300\0", "a.obj", "Blender");
    assert_refused((0..=255).collect::<Vec<u8>>(), "a.obj", "format is not known");
}

#[test]
fn a_file_long_enough_to_be_parsed_in_groups_is_one_closed_surface() {
    let (rings, sides) = (400, 200);
    let vertices = (0..rings * sides).map(|it| {
        let [u, v] = [(it / sides, rings), (it % sides, sides)]
            .map(|(at, of)| std::f64::consts::TAU * f64::from(at) / f64::from(of));
        format!(
            "v {:.5} {:.5} {:.5}\n",
            (2.0 + v.cos()) * u.cos(),
            (2.0 + v.cos()) * u.sin(),
            v.sin()
        )
    });
    let corner = |ring: u32, side: u32| ring % rings * sides + side % sides + 1;
    let faces = (0..rings * sides).map(|it| (it / sides, it % sides)).map(|(i, j)| {
        format!(
            "f {} {} {} {}\n",
            corner(i, j),
            corner(i + 1, j),
            corner(i + 1, j + 1),
            corner(i, j + 1)
        )
    });
    let (vertices, faces): (String, String) = (vertices.collect(), faces.collect());
    // With the faces first, no group can end early.
    let [grouped, whole] = [vertices.clone() + &faces, faces + &vertices]
        .map(|text| Scene::load(Folder::new().write("a.obj", text)).unwrap());
    let summary = grouped.summary();
    assert!(summary.vertices == 80_000 && (summary.volume.unwrap() - 39.478).abs() < 0.02);
    assert_same(&front(&whole), &front(&grouped), "groups");
}

#[test]
fn a_cloud_has_its_colours_and_normals_and_leaves_out_what_lines_use() {
    let points = |text: &str| {
        let scene = loaded("a.obj", text);
        (scene.summary().points, front(&scene))
    };
    let plain = points("v 0 0 0 1 0 0\nv 3 2 0 0 1 0\nv 1 1 0 0 0 1\np 1 2 3\n");
    for same in [
        "v 0 0 0 1 0 0\nV 3,2,0,0,1,0\nv 1 1 0 0 0 1\n",
        "v 0 0 0\nv 3 2 0\nv 1 1 0 0 0 1\nvc 1 0 0\nvc 0 1 0\n",
    ] {
        assert!(points(same) == plain, "{same}");
    }
    let (two, normals) = ("v 0 0 0\nv 3 2 0\n", "vn 0 0 1\nvn 1 0 0\n");
    assert!(points(&format!("{two}{normals}")) == points(&format!("{two}{normals}p 1//1 2//2\n")));
    assert!(points(&format!("{two}{normals}")) != points(two));
    assert_eq!(
        ["l 1 2", "l -1 -2 -3", "f 1 4", "l 1 2 3 4"]
            .map(|it| points(&format!("{CORNERS}{it}\n")).0),
        [2, 1, 2, 0]
    );
}
