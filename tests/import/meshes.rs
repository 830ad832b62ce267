//! Surfaces saved and opened again, and as other programs and people save them.

use glam::Vec3;
use tomolens::export::meshes::{self, Format, MeshError, Part};
use tomolens::import::{OpenedMesh, read_mesh};
use tomolens::mesh::{Defects, Mesh};
use tomolens::transfer::Color;
use tomolens::volume::Identity;

use crate::checks::file;
use crate::fixtures::meshes::{OBJ, PLY, STL, big_endian_ply, glb, tetrahedron, three_mf};
use crate::opening::Drops;

fn saved(format: Format, meshes: &[&Mesh], name: &str) -> Result<Vec<u8>, MeshError> {
    let patient = Identity { patient_name: "Ann Müller".into(), patient_id: "P-0815".into(), ..Identity::default() };
    let part = |&mesh| Part { mesh, name: name.into(), color: Color::hex(0x3366CC), opacity: 1.0 };
    Ok(meshes::write(format, meshes.iter().map(part).collect(), &[&patient])?.flatten().collect())
}

/// Through the scan, as a drop goes.
#[track_caller]
fn opened(path: &str, bytes: impl Into<Vec<u8>>) -> OpenedMesh {
    let bytes = bytes.into();
    assert_eq!(Drops::default().add([file(path, bytes.clone())]).meshes.len(), 1, "it is not taken for a surface");
    read_mesh(path, &bytes).unwrap()
}

fn corners(mesh: &Mesh) -> Vec<[Vec3; 3]> {
    mesh.triangles.iter().map(|&triangle| mesh.corners(triangle)).collect()
}

#[test]
fn two_surfaces_come_back_exactly_whatever_the_file_is_named() {
    let [first, second] = [Vec3::new(-101.3, 0.1, 1e-3), Vec3::new(7.7, -250.0, 933.3)].map(tetrahedron);
    for format in [Format::Stl, Format::Obj, Format::Ply] {
        let copy = opened("download", saved(format, &[&first, &second], "Bone").unwrap());
        assert_eq!(corners(&copy.mesh), [corners(&first), corners(&second)].concat(), "{format:?}");
        assert_eq!((copy.mesh.vertices.len(), copy.notices.len()), (8, 0));
        assert_eq!(copy.color.map(Color::css), (format == Format::Ply).then(|| "#3366cc".into()));
    }
}

#[test]
fn no_file_is_empty_or_names_the_patient() {
    let holds = |format, name: &str, words: &str| {
        String::from_utf8_lossy(&saved(format, &[&tetrahedron(Vec3::ZERO)], name).unwrap()).contains(words)
    };
    for format in [Format::Obj, Format::Glb] {
        assert!(holds(format, "annulus", "annulus"));
        assert!(!holds(format, "skull of MÜLLER", "skull") && !holds(format, "skull_p-0815", "skull"));
    }
    Format::ALL.iter().for_each(|&format| assert_eq!(saved(format, &[&Mesh::default()], ""), Err(MeshError::Empty)));
}

#[test]
fn text_opens_however_an_editor_saved_it() {
    let expected = tetrahedron(Vec3::ZERO);
    for (path, text) in [("a.stl", STL), ("a.obj", OBJ), ("a.ply", PLY)] {
        let wide = [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        let retyped = [
            text.into(),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " \n\n").replace(' ', " \t"),
            text.replace(".5", ",5"),
            text.to_uppercase(),
            format!("\u{FEFF}{}", text.trim_end()),
        ];
        for bytes in retyped.map(String::into_bytes).into_iter().chain([wide]) {
            let mesh = opened(path, bytes).mesh;
            assert_eq!((mesh.bounds_mm(), mesh.volume_mm3()), (expected.bounds_mm(), expected.volume_mm3()), "{path}");
        }
    }
}

#[test]
fn binary_files_open_with_the_quirks_of_their_writers() {
    let expected = tetrahedron(Vec3::ZERO);
    let stl = saved(Format::Stl, &[&expected], "").unwrap();
    let as_if_text = [b"solid facet", &stl[11..]].concat();
    let uncounted = [&stl[..80], &[0; 4], &stl[84..]].concat();
    let padded = [&stl[..], &[0; 30]].concat();
    for (path, bytes) in [("a", as_if_text), ("a.STL", uncounted), ("a.stl", padded), ("a", big_endian_ply())] {
        assert_eq!(corners(&opened(path, bytes).mesh), corners(&expected));
    }
}

#[test]
fn a_face_with_a_notch_is_not_filled_in() {
    let notched = "v 4 0 0\nv 4 4 0\nv 2 1 0\nv 0 4 0\nv 0 0 0\nf -4 -3 -2 -1 -5\n";
    let area = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).length() / 2.0;
    assert_eq!(corners(&opened("a.obj", notched).mesh).into_iter().map(area).sum::<f32>(), 10.0);
}

#[test]
fn slicers_axes_are_turned_and_an_inside_out_or_tiny_surface_is_remarked_on() {
    let in_ras = opened("a.obj", format!("# SPACE=RAS\n{OBJ}")).mesh;
    assert_eq!(in_ras.bounds_mm().unwrap(), [Vec3::new(-2.5, -3.0, 0.0), Vec3::new(0.0, 0.0, 4.0)]);
    let mirrored = opened("a.obj", OBJ.replace("2.5", "-2.5"));
    assert!(mirrored.mesh.volume_mm3() > 0.0 && Defects::of(&mirrored.mesh).is_closed());
    assert!(mirrored.notices[0].contains("inside out"));
    assert!(opened("a.obj", "v 0 0 0\nv 0.1 0 0\nv 0 0.2 0\nf 1 2 3").notices[0].contains("metres"));
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let binary = saved(Format::Stl, &[&tetrahedron(Vec3::ZERO)], "").unwrap();
    let cases: [(&str, Vec<u8>, &str); 10] = [
        ("a.stl", binary[..200].into(), "ends before"),
        ("a.stl", [&binary[..96], &[0xFF; 4], &binary[100..]].concat(), "triangle 1 has a corner"),
        ("a.stl", STL[..STL.rfind("endloop").unwrap()].into(), "ends before"),
        ("a.stl", STL.replacen("2.5", "2.5mm", 1).into(), "line 6 has \"2.5mm\""),
        ("a.stl", "solid empty\nendsolid\n".into(), "no triangles"),
        ("a.obj", format!("{OBJ}f 1 2 9\n").into(), "vertex 9 of only 4"),
        ("a.obj", "v 1 2 3\nv 1 2\n".into(), "line 2 has too few numbers"),
        ("a.ply", PLY.replace("vertex 4", "vertex 4000000000").into(), "past the limit"),
        ("a.ply", PLY.replace("face 4", "face 5").into(), "ends before"),
        ("a.ply", PLY.replace("property float z\n", "").into(), "lack x, y or z"),
    ];
    for (path, bytes, words) in cases {
        let problem = read_mesh(path, &bytes).unwrap_err();
        assert!(problem.file == path && problem.message.contains(words), "{problem:?} lacks {words}");
    }
}

#[test]
fn our_own_3mf_and_glb_come_back_in_place_and_in_colour() {
    let [first, second] = [Vec3::new(-101.3, 0.1, 1e-3), Vec3::new(7.7, -250.0, 933.3)].map(tetrahedron);
    for (format, slack_mm) in [(Format::ThreeMf, 0.0), (Format::Glb, 1e-4)] {
        let copy = opened("download", saved(format, &[&first, &second], "Bone & <co>").unwrap());
        let [found, expected] =
            [corners(&copy.mesh), [corners(&first), corners(&second)].concat()].map(|it| it.concat());
        assert!(found.len() == 24 && found.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(b, slack_mm)), "{found:?}");
        assert_eq!((copy.color.map(Color::css), copy.notices), (Some("#3366cc".into()), vec![]));
    }
}

#[test]
fn the_models_of_other_programs_keep_their_units_and_placements() {
    let in_millimetres = glb(|json| json.replace("0.01", "10").replace("0.03,-0.02", "30,-20"));
    for (bytes, notice_count) in [(three_mf(str::to_owned), 0), (glb(str::to_owned), 0), (in_millimetres, 1)] {
        let OpenedMesh { mesh, notices, .. } = opened("a", bytes);
        let [low, high] = mesh.bounds_mm().unwrap();
        assert!(low.abs_diff_eq(Vec3::new(-15.0, 20.0, 30.0), 1e-4), "{low}");
        assert!(high.abs_diff_eq(Vec3::new(10.0, 50.0, 70.0), 1e-4), "{high}");
        assert!((mesh.volume_mm3() - 5000.0).abs() < 0.1 && notices.len() == notice_count, "{notices:?}");
    }
    assert_eq!(opened("a", three_mf(str::to_owned)).color.unwrap().css(), "#ff8000");
}

#[test]
fn a_bad_model_is_refused_with_its_cause() {
    let three_mf = |old, new| three_mf(|text| text.replace(old, new));
    let glb = |old, new| glb(|text| text.replace(old, new));
    let cases = [
        ("a.3mf", three_mf("", "")[..300].into(), "list of its contents"),
        ("a.3mf", three_mf("</model>", ""), "ends before"),
        ("a.3mf", three_mf("2.5", "2.5mm"), "The x of <vertex> holds \"2.5mm\""),
        ("a.3mf", three_mf("2.5", "NaN"), "no usable place"),
        ("a.3mf", three_mf("v3=\"3\"", "v3=\"8\""), "vertex 9 of only 4"),
        ("a.3mf", three_mf("centimeter", "ell"), "unit"),
        ("a.3mf", three_mf("a.model", "b.model"), "which it lacks"),
        ("a.3mf", three_mf("Objects/a.model", "3dmodel.model"), "past the limit"),
        ("a.glb", b"Not found".into(), "does not start"),
        ("a.glb", glb("", "")[..300].into(), "ends before"),
        ("a.glb", glb("\"count\":4", "\"count\":5"), "fewer vertices"),
        ("a.glb", glb("\"mesh\":0", "\"mesh\":7"), "does not hold"),
        ("a.glb", glb("\"children\":[1]", "\"children\":[0]"), "past the limit"),
        ("a.glb", glb("\"mode\":5", "\"mode\":0"), "no triangles"),
        ("a.glb", glb("\"scenes\"", "\"extensionsRequired\":[\"KHR_draco_mesh_compression\"],\"scenes\""), "Draco"),
    ];
    for (path, bytes, words) in cases {
        let problem = read_mesh(path, &bytes).unwrap_err();
        assert!(problem.message.contains(words), "{problem:?} lacks {words}");
    }
}

#[test]
fn a_notched_face_of_too_many_corners_names_the_limit() {
    for (inner_mm, is_noted) in [(50.0, false), (20.0, true)] {
        let corner = |at: u16| glam::Vec2::from_angle(f32::from(at) / 48.0) * if at == 100 { inner_mm } else { 50.0 };
        let vertices: String = (0..300).map(corner).map(|it| format!("v {} {} 0\n", it.x, it.y)).collect();
        let face: String = (1..=300).map(|number| format!(" {number}")).collect();
        let opened = tomolens::import::read_mesh("disc.obj", &format!("{vertices}f{face}\n").into_bytes()).unwrap();
        assert_eq!(opened.notices.concat().contains("limit of 256 corners"), is_noted);
    }
}
