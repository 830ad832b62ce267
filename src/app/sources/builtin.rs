//! The sources that need no new file: the demo, and a series that is listed already.

use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Volume, phantom};
use tomolens_document::workspace::{Command, Edit};
use tomolens_formats::preset::built_in;
use tomolens_work::import::DrawDemo;

use super::{ImageSource, Intake, Opening};
use crate::library::ListedSeries;
use crate::reactive::*;

pub struct Demo;

impl ImageSource for Demo {
    const LABEL: &'static str = "Drawing the demo";

    async fn read(self, intake: &mut Intake<'_>) {
        Self::list(intake).await.inspect(|&id| intake.opening.library.show(id, None));
    }
}

impl Demo {
    /// Unless it is listed already.
    pub(crate) async fn list(intake: &mut Intake<'_>) -> Option<SeriesId> {
        let Opening { library, importer, document, .. } = intake.opening;
        let is_demo = |series: &&ListedSeries| series.facts().is_some_and(|facts| *facts.info == phantom::info());
        let mut id = library.all.read_untracked().iter().find(is_demo).map(|series| series.id);
        if id.is_none() {
            let count = phantom::SIZE[2];
            let parts = (0..count).step_by(5).map(|first| (DrawDemo(first..count.min(first + 5)), "The demo"));
            let (mut slices, problems) = importer.slices(parts, intake.progress).await;
            slices.sort_by_key(|(slot, _)| slot.slice);
            let slices = slices.into_iter().map(|(_, slice)| slice).collect();
            let Ok(volume) = Volume::new(phantom::info(), phantom::grid(), vec![slices]) else {
                intake.report.problems = problems;
                return None;
            };
            let id = *id.insert(library.add_volume(Shared::new(volume)));
            let head = built_in().into_iter().find(|preset| preset.name == "Head").unwrap_or_default();
            for edit in [Edit::Crosshair(phantom::BEST_POINT_MM), Edit::Preset(head.into())] {
                document.amend(|workspace| workspace.apply(Command::Edit(id, edit.clone())));
            }
        }
        intake.report.series.extend(id);
        id
    }
}

/// Decodes a listed series at this resolution, and shows it in one view or in all.
pub struct Listed {
    pub id: SeriesId,
    pub halve: bool,
    pub view: Option<usize>,
}

impl ImageSource for Listed {
    const LABEL: &'static str = "Opening";

    async fn read(self, intake: &mut Intake<'_>) {
        let library = intake.opening.library;
        let Some(series) = library.listed(self.id) else { return };
        if series.decoded_halved() != Some(self.halve) {
            intake.report.problems = library.decode(&series, self.halve, None, intake.progress).await;
            library.take_place_of_copy(self.id);
        }
        intake.report.series.push(self.id);
        library.show(self.id, self.view);
    }
}
