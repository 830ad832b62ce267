//! Random changes to the plans.

use glam::DVec3;
use rand::Rng;
use rand::rngs::SmallRng;
use tomolens::import::SeriesId;
use tomolens::measure::Band;
use tomolens::plan::{Applicator, Cut, CutKind, Needle};
use tomolens::volume::Grid;
use tomolens::workspace::plans::{Plan, Puncture, Resection, Shown};
use tomolens::workspace::{Command, Workspace};

use super::measurements::{any_change, any_point};

pub fn any(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, grid: &Grid, _id: u32) -> Command {
    let [organ, lesion] =
        [(); 2].map(|()| workspace.segments_of(series).nth(random.random_range(0..3)).map(|it| it.id));
    let points @ [target, entry, _] = [(); 3].map(|()| any_point(random, grid));
    let plan = if random.random() {
        let applicator = Applicator { zone_length_mm: random.random_range(1.0..80.0), ..Applicator::default() };
        Plan::Puncture(Puncture { needle: Needle { target, entry, applicator }, lesion })
    } else {
        let kind = [CutKind::Across, CutKind::Around][random.random_range(0..2)];
        let slice = Band { point: target, axes: [DVec3::X, DVec3::Y], thickness_mm: 2.0 };
        let cut = Cut { kind, is_swapped: random.random(), ..Cut::default() }.with_stroke(&slice, &points).unwrap();
        let shown = [Shown::Both, Shown::Remaining, Shown::Removed][random.random_range(0..3)];
        Plan::Resection(Resection { cut, organ, watched: lesion, shown, is_isolated: random.random() })
    };
    any_change(random, workspace, series, plan)
}
