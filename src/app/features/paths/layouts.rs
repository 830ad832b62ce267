//! The views in which a path is read.

use glam::DVec3;
use tomolens_core::geometry::Bounds;
use tomolens_core::view::{Camera, Layout, Plane, Slab, SlabMode, SliceView};
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::{Course, Path, PathView, PathViewKind};
use tomolens_document::workspace::{Command, ViewKind, ViewSettings, Workspace};

use crate::library::OpenSeries;

pub(super) const USUAL_WIDTH_MM: f64 = 80.0;
/// Between the cross-sections under a panorama.
pub const SECTION_GAP_MM: f64 = 4.0;
const SECTION_COUNT: u8 = 5;
/// From the chin to the jaw's joints, whether the arch lies in the teeth or in the lower jaw.
const PANORAMA_HEIGHT_MM: f64 = 140.0;
const PANORAMA_SLAB_MM: f64 = 16.0;
const DENTAL_SECTION_MM: f64 = 50.0;

/// Has one view follow a path.
pub fn following(workspace: &Workspace, index: usize, view: PathView) -> Command {
    let settings = ViewSettings { on_path: Some(view), ..workspace.settings_of(index) };
    let is_axial = workspace.view(index).kind.plane() == Some(Plane::Axial);
    let axial = (!is_axial).then_some(Command::SetView(index, ViewKind::slice(Plane::Axial)));
    Command::All("view", axial.into_iter().chain([Command::SetViewSettings(index, settings)]).collect())
}

/// The axial view that the points fill.
fn axial_around(series: &OpenSeries, points: &[DVec3]) -> ViewKind {
    let (whole, around) = (series.bounds(), Bounds::of_points(points).unwrap_or(series.bounds()));
    let [whole_mm, own_mm] = [whole, around].map(|it| (it.max - it.min).truncate().max_element());
    let (pan_mm, zoom) = ((around.center() - whole.center()).truncate(), (whole_mm / (1.3 * own_mm)).clamp(1.0, 20.0));
    ViewKind::Slice(SliceView { pan_mm, zoom, ..SliceView::new(Plane::Axial) })
}

pub(super) fn showing(
    workspace: &Workspace,
    series: &OpenSeries,
    entry: &Entry<Path>,
    diameter_mm: Option<f64>,
) -> Vec<Command> {
    let width_mm = diameter_mm.map_or(USUAL_WIDTH_MM, |mm| ((3.5 * mm / 10.0).ceil() * 10.0).max(30.0));
    let (axial, on_path) = (ViewKind::slice(Plane::Axial), |kind, width_mm| PathView::new(entry.id, kind, width_mm));
    let (layout, views) = if entry.content.course == Course::DentalArch {
        let slab = Slab { thickness_mm: PANORAMA_SLAB_MM, mode: SlabMode::Average };
        let sections = (0..SECTION_COUNT).map(|place| PathView {
            offset_mm: (f64::from(place) - f64::from(SECTION_COUNT / 2)) * SECTION_GAP_MM,
            ..on_path(PathViewKind::CrossSection, DENTAL_SECTION_MM)
        });
        let above = [
            (axial, Some(PathView { slab, ..on_path(PathViewKind::Panorama, PANORAMA_HEIGHT_MM) })),
            (axial_around(series, &entry.content.points), None),
        ];
        (
            Layout::Series([SECTION_COUNT + 2, 1]),
            above.into_iter().chain(sections.map(|it| (axial, Some(it)))).collect(),
        )
    } else {
        let own = workspace.views.iter().filter(|view| view.series == Some(entry.series));
        let camera: Camera = own.filter_map(|view| view.kind.camera()).next().unwrap_or_default();
        let [curved, section] = [(PathViewKind::Straightened, width_mm), (PathViewKind::CrossSection, 0.7 * width_mm)];
        let [curved, section] = [curved, section].map(|(kind, mm)| (axial, Some(on_path(kind, mm))));
        (Layout::OneLarge, vec![curved, section, (ViewKind::Space(camera), None), (axial, None)])
    };
    let set = |(index, (kind, on_path)): (usize, (ViewKind, Option<PathView>))| {
        [Command::SetView(index, kind), Command::SetViewSettings(index, ViewSettings { on_path, ..Default::default() })]
    };
    let arrange = Command::Arrange(layout, vec![(entry.series, true); layout.count()]);
    [arrange].into_iter().chain(views.into_iter().enumerate().flat_map(set)).collect()
}
