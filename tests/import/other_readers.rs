//! What is saved, as readers of other authors see it. `scripts/test` installs them, and names their Python in
//! `TOMOLENS_PYTHON`; without that these tests are skipped.

use glam::{DVec3, Vec3};
use serde_json::json;
use tomolens::export::dicom::secondary_capture;
use tomolens::export::{meshes, segments};
use tomolens::extract::{Field, Settings};
use tomolens::mesh::Mesh;
use tomolens::surface::{Input, LevelPreset, Pipeline, Recipe};
use tomolens::transfer::Color;

use crate::checks::{file, volume};
use crate::fixtures::meshes::tetrahedron;
use crate::real_data::public_set;
use crate::segments::{crooked_files, parts, placed, saved, stamp};

#[path = "../readers/runner.rs"]
mod runner;

use runner::Readers;

impl Readers {
    fn put_surfaces(&self, stem: &str, format: meshes::Format, surfaces: &[(&Mesh, &str, u32)]) {
        let part = |&(mesh, name, rgb): &(_, &str, _)| meshes::Part {
            mesh,
            name: name.into(),
            color: Color::hex(rgb),
            opacity: 0.5,
        };
        let chunks = meshes::write(format, surfaces.iter().map(part).collect(), &[]).unwrap();
        self.put(&format!("{stem}.{}", format.extension()), Vec::from_iter(chunks.flatten()));
    }
}

#[test_with::env(TOMOLENS_PYTHON)]
#[test]
fn trimesh_and_the_validator_of_khronos_accept_each_surface_format() {
    let readers = Readers::new("surfaces");
    let [first, second] = [Vec3::new(-100.0, 20.0, 300.0), Vec3::new(7.0, -50.0, 310.0)].map(tetrahedron);
    let surfaces = [(&first, "Jaw", 0x3366CC), (&second, "Plate <\"2\" & é>", 0xFF8000)];
    for format in meshes::Format::ALL {
        readers.put_surfaces("one", format, &surfaces[..1]);
        readers.put_surfaces("two", format, &surfaces);
    }
    readers.run("surfaces.py");
    readers.run("gltf.js");
}

#[test_with::env(TOMOLENS_PYTHON, TOMOLENS_DATA)]
#[test]
fn trimesh_finds_a_real_skull_watertight_when_it_is_ready_to_print() {
    let (readers, head) = (Readers::new("skull"), volume(public_set("ct-head-vhf")));
    let field = || Some(Box::new(head.nearest_phase(0)) as Box<dyn Field>);
    let input = Input::Field(&field, Settings::above(LevelPreset::BONE.level));
    let skull = Pipeline::default().run(input, &Recipe::PLAIN.ready_to_print(head.grid()), &mut |_| ()).unwrap();
    readers.put_surfaces("skull", meshes::Format::Stl, &[(&skull, "Skull", 0xEEE2C8)]);
    readers.run("skull.py");
}

#[test_with::env(TOMOLENS_PYTHON)]
#[test]
fn highdicom_nibabel_and_pynrrd_find_the_same_voxels_in_the_same_place_and_we_find_highdicoms() {
    let readers = Readers::new("segments");
    let files = crooked_files([0, 1, 2, 3]);
    files.iter().for_each(|(path, bytes)| readers.put(path, bytes));
    let (images, parts) = (volume(files.clone()), parts());
    for format in segments::Format::ALL {
        readers.put(&format!("overlapping.{}", format.extension()), saved(format, &parts, &images).unwrap());
        readers.put(&format!("apart.{}", format.extension()), saved(format, &parts[1..], &images).unwrap());
    }
    let describe = |part: &segments::Part| {
        let centre = |voxel: [usize; 3]| images.grid().patient_from_voxel(DVec3::from(voxel.map(|index| index as f64)));
        json!({ "name": part.name, "color": part.color.to_bytes(), "centres": Vec::from_iter(part.mask.voxels().map(centre)) })
    };
    readers.put("expected.json", serde_json::to_vec(&Vec::from_iter(parts.iter().map(describe))).unwrap());
    let rgba = Vec::from_iter(0..60);
    let capture = secondary_capture([5, 3], &rgba, "Key image", &images.info, &stamp()).unwrap();
    readers.put("capture.dcm", Vec::from_iter(capture.flatten()));
    readers.run("segments.py");

    for name in ["BINARY", "FRACTIONAL", "LABELMAP"] {
        let theirs = file(name, std::fs::read(readers.folder.join(name)).unwrap());
        let (_, opened) = placed([files.clone(), vec![theirs]]).remove(0).unwrap();
        let found: Vec<_> = opened.segments.iter().map(|(label, mask)| (&label.name, mask)).collect();
        assert_eq!(found, Vec::from_iter(parts[1..].iter().map(|part| (&part.name, &part.mask))), "{name}");
    }
}
