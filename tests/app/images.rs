//! Single images and loops: their first look, turns, calibration, and what their files draw over them.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::{DVec2, DVec3};
use serde_json::json;
use tomolens_app::api::Reply;
use tomolens_app::views::{Input, magnifier_lens};
use tomolens_core::view::{Plane, SliceFrame};
use tomolens_core::volume::Window;
use tomolens_document::workspace::Edit;

use crate::fixtures::dicom::Dicom;
use crate::scans::{CT, Files, Scan};
use crate::viewer::Viewer;

/// 40 x 20 pixels of 0.5 mm, from the front. A pixel's value is its column.
pub fn radiograph() -> Dicom {
    (Dicom::picture().pixels([40, 20], &Vec::from_iter((0..800).map(|at| at % 40))))
        .text(tags::MODALITY, "DX")
        .text(tags::SOP_INSTANCE_UID, "2.25.31")
        .text(tags::PATIENT_NAME, "Small^Sam")
        .text(tags::PIXEL_SPACING, "0.5\\0.5")
        .text(tags::PATIENT_ORIENTATION, "L\\F")
        .text(tags::WINDOW_CENTER, 128)
        .text(tags::WINDOW_WIDTH, 256)
}

pub fn files<const N: usize>(all: [Dicom; N]) -> Files {
    all.iter().enumerate().map(|(index, file)| (format!("IM{index}"), file.bytes())).collect()
}

pub fn frame(viewer: Viewer) -> SliceFrame {
    viewer.app.views.viewport(0).unwrap().projection.slice().unwrap()
}

/// At the right edge and at the top.
pub fn letters(viewer: Viewer) -> [Option<String>; 2] {
    [frame(viewer).right, -frame(viewer).down].map(|side| viewer.app.library.focused().unwrap().side_letters(side))
}

fn labels(viewer: Viewer) -> Vec<String> {
    let viewport = viewer.app.views.viewport(0).unwrap();
    viewer.app.measure_tool.marks(&viewport.series, &(&viewport).into()).into_iter().flat_map(|it| it.label).collect()
}

/// Of the first image, as a script gets it.
fn colors<const N: usize>(viewer: Viewer, pixels: [[usize; 2]; N]) -> [[u8; 3]; N] {
    let id = format!("volume-{}", viewer.app.library.focused().unwrap().id.0);
    let Ok(Reply::Image(image)) = viewer.call("image", json!([{ "volume": id }])) else { panic!("no image") };
    pixels.map(|[column, row]| *image.rgba[4 * (row * image.size[0] as usize + column)..].first_chunk().unwrap())
}

#[test]
fn the_letters_follow_every_turn_and_flip_and_the_work_stays_in_place() {
    let viewer = Viewer::showing(files([radiograph()]));
    viewer.measure(0, 5.0);
    for (key, expected) in
        [("R", ["S", "R"]), ("H", ["I", "R"]), ("V", ["I", "L"]), ("L", ["R", "I"]), ("Space", ["L", "S"])]
    {
        viewer.press(key);
        assert_eq!(letters(viewer), expected.map(|it| Some(it.into())), "{key}");
        assert_eq!(labels(viewer), ["5.0 mm"]);
    }
    viewer.press("R");
    let saved = viewer.saved(true);
    viewer.run("undo");
    assert_eq!((labels(viewer).len(), letters(viewer)[0].as_deref()), (0, Some("S")));
    assert_eq!(letters(Viewer::showing(saved))[0].as_deref(), Some("S"));
}

#[test]
fn the_magnifier_enlarges_the_place_under_the_pointer() {
    let viewer = Viewer::showing(files([radiograph()]));
    viewer.press("G");
    for at in [DVec2::new(200.0, 150.0), DVec2::new(440.0, 3.0)] {
        viewer.app.tools.hear(0, Input::Hover(Some(at)));
        viewer.settle();
        let (rect, lens) = magnifier_lens(&viewer.app.views.viewport(0).unwrap()).unwrap();
        assert!(lens.patient_from_px(at - rect.corner).abs_diff_eq(frame(viewer).patient_from_px(at), 1e-9));
        assert!((frame(viewer).mm_per_px / lens.mm_per_px - 3.0).abs() < 1e-9);
    }
    viewer.press("Escape");
    assert!(magnifier_lens(&viewer.app.views.viewport(0).unwrap()).is_none());
}

#[test]
fn a_calibration_is_stated_with_every_figure_and_holds_for_its_own_image() {
    let photo = |uid| radiograph().without(tags::PIXEL_SPACING).text(tags::SOP_INSTANCE_UID, uid);
    let viewer = Viewer::showing(files([photo("1"), photo("2")]));
    viewer.measure(0, 10.0);
    viewer.measure(0, 4.0);
    assert_eq!(labels(viewer), ["10.0 px", "4.0 px"]);
    for known_mm in [30.0, 25.0] {
        viewer.app.readings.calibrate(&viewer.app.readings.get(0).unwrap().own, known_mm);
        viewer.settle();
    }
    let calibrated = ["25.0 mm (calibrated)", "10.0 mm (calibrated)"];
    assert_eq!(labels(viewer), calibrated);
    assert_eq!(labels(Viewer::showing(viewer.saved(true))), calibrated);

    viewer.press("ArrowRight");
    viewer.measure(0, 6.0);
    assert_eq!(labels(viewer), ["6.0 px"]);
    let table = viewer.table("save-measurements");
    assert!(
        table[1].contains("image 1\",10,")
            && table[1].contains(",mm,")
            && table[1].ends_with(",1,Calibrated on 25 mm,,,"),
        "{table:?}"
    );
    assert!(table[2].contains("image 2\",6,") && table[2].contains(",px,"), "{table:?}");

    viewer.press("ArrowLeft");
    viewer.run("remove-calibration");
    assert_eq!(labels(viewer), ["10.0 px", "4.0 px"]);
    viewer.run("undo");
    assert_eq!(labels(viewer), calibrated);
}

#[test]
fn a_line_on_ultrasound_has_its_regions_scale_or_none() {
    let region = |columns: [u32; 2], cm: f64| {
        (Dicom::default().raw(tags::REGION_LOCATION_MIN_X0, &columns[0].to_le_bytes()))
            .raw(tags::REGION_LOCATION_MAX_X1, &columns[1].to_le_bytes())
            .raw(tags::REGION_LOCATION_MAX_Y1, &19_u32.to_le_bytes())
            .words(tags::PHYSICAL_UNITS_X_DIRECTION, &[3])
            .words(tags::PHYSICAL_UNITS_Y_DIRECTION, &[3])
            .raw(tags::PHYSICAL_DELTA_X, &cm.to_le_bytes())
            .raw(tags::PHYSICAL_DELTA_Y, &cm.to_le_bytes())
    };
    let image = radiograph().without(tags::PIXEL_SPACING).without(tags::PATIENT_ORIENTATION);
    let viewer = Viewer::showing(files([
        image.items(tags::SEQUENCE_OF_ULTRASOUND_REGIONS, vec![region([0, 24], 0.1), region([25, 39], 0.05)])
    ]));
    viewer.press("D");
    for columns in [[2.0, 12.0], [27.0, 37.0], [20.0, 30.0]] {
        viewer.drag(0, &columns.map(|column| DVec3::new(column, 5.0, 0.0)));
    }
    assert_eq!(labels(viewer), ["10.0 mm", "5.0 mm", "No single scale"]);
}

#[test]
fn overlay_planes_and_shutters_are_drawn_where_the_file_says() {
    let overlay = |file: Dicom| {
        (file.words(Tag(0x6002, 0x0010), &[2]).words(Tag(0x6002, 0x0011), &[8]).words(Tag(0x6002, 0x0050), &[3, 5]))
            .raw(Tag(0x6002, 0x3000), &[0b0000_0110, 0b1000_0000])
    };
    let edges = [
        (tags::SHUTTER_LEFT_VERTICAL_EDGE, 3),
        (tags::SHUTTER_RIGHT_VERTICAL_EDGE, 38),
        (tags::SHUTTER_UPPER_HORIZONTAL_EDGE, 1),
        (tags::SHUTTER_LOWER_HORIZONTAL_EDGE, 20),
        (tags::RADIUS_OF_CIRCULAR_SHUTTER, 19),
    ];
    let shuttered = (edges.into_iter().fold(radiograph(), |file, (tag, at)| file.text(tag, at)))
        .text(tags::SHUTTER_SHAPE, "RECTANGULAR\\CIRCULAR")
        .text(tags::CENTER_OF_CIRCULAR_SHUTTER, "10\\20")
        .words(tags::SHUTTER_PRESENTATION_VALUE, &[0x8080]);
    let viewer = Viewer::showing(files([overlay(shuttered)]));
    let pixels = [[4, 2], [5, 2], [6, 2], [11, 3], [1, 9], [2, 9], [37, 9], [38, 9], [37, 19]];
    assert_eq!(colors(viewer, pixels).map(|it| it[0]), [4, 255, 255, 255, 128, 2, 37, 128, 128]);

    let count = || viewer.app.records.markings(&viewer.app.library.focused().unwrap()).len();
    for (command, left) in [("shutters", 1), ("overlays", 0), ("overlays", 1), ("anonymous", 0)] {
        viewer.run(command);
        assert_eq!(count(), left, "{command}");
    }

    let page = overlay(
        Dicom::default().text(tags::SOP_CLASS_UID, dicom_dictionary_std::uids::SECONDARY_CAPTURE_IMAGE_STORAGE),
    );
    assert_eq!(colors(Viewer::showing(files([page])), [[0, 0], [1, 0], [7, 1]]).map(|it| it[0]), [0, 255, 255]);
}

#[test]
fn a_supplemental_palette_colours_the_values_from_its_first_on() {
    let descriptors = [0x1101, 0x1102, 0x1103].map(|element| Tag(0x0028, element));
    let image = (descriptors.into_iter().fold(radiograph(), |file, tag| file.words(tag, &[2, 30, 16])))
        .words(tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DATA, &[0xFFFF, 0])
        .words(tags::GREEN_PALETTE_COLOR_LOOKUP_TABLE_DATA, &[0, 0])
        .words(tags::BLUE_PALETTE_COLOR_LOOKUP_TABLE_DATA, &[0, 0xFFFF]);
    let viewer = Viewer::showing(files([image]));
    assert_eq!(colors(viewer, [[29, 0], [30, 0], [31, 0], [39, 0]]), [[29; 3], [255, 0, 0], [0, 0, 255], [0, 0, 255]]);
}

#[test]
fn each_kind_of_scan_opens_as_it_is_read() {
    let look = |scan: Scan| Viewer::showing(scan.files()).app.library.focused().unwrap().look;
    assert_eq!(look(CT).window, Window { center: 40.0, width: 400.0 });
    let tags = &[
        (tags::UNITS, "GML"),
        (tags::RESCALE_INTERCEPT, "0"),
        (tags::RESCALE_SLOPE, "0.001"),
        (tags::WINDOW_CENTER, "9"),
        (tags::WINDOW_WIDTH, "1"),
    ];
    let pet = look(Scan { modality: "PT", tags, ..CT });
    assert_eq!((pet.window, pet.color_bar), (Window::spanning(0.0, 5.0), true));

    let viewer = Viewer::showing(Scan { modality: "MG", ..CT }.files());
    assert_eq!(
        (viewer.workspace().maximized, viewer.workspace().views[0].kind.plane()),
        (Some(0), Some(Plane::Acquired))
    );
    viewer.run("layout-four-views");
    assert_eq!(viewer.workspace().views[2].kind.plane(), Some(Plane::Coronal));
}

#[test]
fn work_on_a_stack_that_was_once_read_as_a_loop_still_opens() {
    let in_one_file = Dicom::slice(0.0).frames(5);
    let earlier = Viewer::showing(files([in_one_file.clone()]));
    earlier.measure(0, 4.0);
    let viewer = Viewer::showing([earlier.saved(false), files([in_one_file.text(tags::SLICE_THICKNESS, 2)])].concat());
    assert_eq!(labels(viewer), ["4.0 mm"]);
    let shapes =
        viewer.app.library.open_series().into_iter().map(|it| [it.volume.grid().size()[2], it.volume.phase_count()]);
    assert_eq!(Vec::from_iter(shapes), [[5, 1], [1, 5]]);
}

#[test]
fn separate_images_keep_their_own_windows_until_the_user_sets_one() {
    let darker = radiograph().text(tags::SOP_INSTANCE_UID, "2.25.32").text(tags::WINDOW_WIDTH, 512);
    let viewer = Viewer::showing(files([radiograph(), darker]));
    let edited = |edit| {
        viewer.app.document.edit(viewer.app.library.focused().unwrap().id, edit);
        viewer.app.library.focused().map(|it| it.look.shown_window(&it.volume).width).unwrap()
    };
    let edits = [Edit::Phase(1), Edit::Phase(0), Edit::Window(None, Window::spanning(0.0, 9.0)), Edit::Phase(1)];
    assert_eq!(edits.map(edited), [512.0, 256.0, 9.0, 9.0]);
}
