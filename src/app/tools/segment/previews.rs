//! The tools that show what they would make while their settings change, and make it on request.

use tomolens_analysis::segment::{Allowed, Search, background_among};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_document::workspace::segments::{Change, Segment};
use tomolens_work::segment::{Find, FindAnatomy};

use crate::Result;
use crate::features::{Anatomy, Segments};
use crate::graphics::Frames;
use crate::jobs::{Following, Jobs};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::tools::{SegmentMode, SegmentToolState};
use crate::workers::ComputeWorkers;

pub struct SegmentPreviews {
    library: &'static Library,
    segments: &'static Segments,
    state: &'static SegmentToolState,
    clicked: Following<FindAnatomy>,
    /// The segments that grow against each other.
    seeds: Memo<Vec<Segment>>,
    /// Each has work of its own, so that one never shows what another has found.
    searches: [(SegmentMode, Following<Find>); 3],
    /// The tool whose preview the user has accepted before it was ready.
    accepted_early: RwSignal<Option<SegmentMode>>,
}

impl SegmentPreviews {
    pub fn new(
        library: &'static Library,
        segments: &'static Segments,
        anatomy: &'static Anatomy,
        state: &'static SegmentToolState,
        compute: &'static ComputeWorkers,
        frames: &'static Frames,
        jobs: &'static Jobs,
    ) -> Self {
        let is_seed = |it: &Segment| it.visible && !it.is_removed() && !it.mask.is_empty();
        // A stroke counts when it ends.
        let seeds = Memo::new(move |last: Option<&Vec<Segment>>| match last.filter(|_| state.is_painting.get()) {
            Some(last) => last.clone(),
            None if state.in_hand() != Some(SegmentMode::Seeds) => Vec::new(),
            None => library.focused().iter().flat_map(|series| segments.anatomy(series.id)).filter(is_seed).collect(),
        });
        let search = move |mode: SegmentMode, series: &OpenSeries| {
            // What is removed in 3D would count in the new segment without being seen.
            let allowed =
                || Allowed { range: state.range(series).values, left_out: segments.left_out_of_searches(series.id) };
            match mode {
                SegmentMode::Threshold => Some(Search::Threshold(allowed())),
                SegmentMode::Grow => {
                    let ((_, seed), settings) =
                        (state.seed.get().filter(|seed| seed.0 == series.id)?, state.settings.get());
                    let radius_mm = settings.keeps_to_radius.then_some(settings.radius_mm);
                    Some(Search::Region { seed, allowed: allowed(), radius_mm })
                }
                _ => {
                    let masks: Vec<_> = seeds.read().iter().map(|segment| segment.mask.clone()).collect();
                    (masks.len() > 1).then_some(Search::Seeds(masks))
                }
            }
        };
        let searches = [SegmentMode::Threshold, SegmentMode::Grow, SegmentMode::Seeds].map(|mode| {
            let job = (mode == SegmentMode::Seeds).then_some((jobs, "Growing the seeds"));
            let wanted = move || {
                let series = state.in_hand().filter(|&in_hand| in_hand == mode).and_then(|_| library.focused())?;
                Some((series.volume.clone(), Find { search: search(mode, &series)?, phase: series.look.phase }))
            };
            (mode, Following::new(compute, frames, job, wanted))
        });
        let clicked = Following::new(compute, frames, Some((jobs, "Finding anatomy")), move || {
            let (SegmentMode::Click(structure), series) = (state.in_hand()?, library.focused()?) else { return None };
            let clicks = Some(state.clicks_in(series.id)).filter(|clicks| !clicks.include.is_empty())?;
            Some((series.volume.clone(), anatomy.work(&series, structure, clicks)))
        });
        Self { library, segments, state, clicked, seeds, searches, accepted_early: RwSignal::new(None) }
    }

    pub(super) fn start(&'static self) {
        let shown = Memo::new(|_| {
            let (masks, series) = (self.outcome()?.ok()?, self.library.focused()?.id);
            let colors = match self.state.in_hand()? {
                SegmentMode::Seeds => self.seeds.read().iter().map(|segment| segment.color).collect(),
                _ => vec![self.waiting(series).map_or_else(|| self.segments.fresh_color(series), |it| it.color)],
            };
            let (background, all) = (self.background(&masks), colors.into_iter().zip(masks).enumerate());
            Some((series, all.filter(|(place, _)| Some(*place) != background).map(|(_, shown)| shown).collect()))
        });
        Effect::new(move || self.segments.show_preview(shown.get()));
        Effect::new(move || {
            if let Some(mode) = self.accepted_early.get().filter(|_| self.is_current()) {
                self.accepted_early.set(None);
                untrack(|| (self.state.in_hand() == Some(mode)).then(|| self.accept()));
            }
        });
        // A memo that nobody reads would keep the masks of a series that has been closed.
        Effect::new(move || self.seeds.with(|_| ()));
    }

    /// Of the seeds' results, the one that only held the others in.
    fn background(&self, masks: &[Mask]) -> Option<usize> {
        (self.state.in_hand() == Some(SegmentMode::Seeds)).then(|| background_among(masks)).flatten()
    }

    fn following(&self) -> Option<Following<Find>> {
        let in_hand = self.state.in_hand()?;
        self.searches.iter().find(|(mode, _)| *mode == in_hand).map(|(_, following)| *following)
    }

    /// The last that the tool in hand has found.
    pub fn outcome(&self) -> Option<Result<Vec<Mask>>> {
        self.following().map_or_else(|| self.clicked.outcome(), Following::outcome)
    }

    /// Whether the outcome is that of the present settings.
    pub fn is_current(&self) -> bool {
        !self.following().map_or_else(|| self.clicked.is_behind(), Following::is_behind)
    }

    /// What the present settings give, once that is known and is anything.
    pub fn masks(&self) -> Option<Vec<Mask>> {
        let is_current = self.is_current();
        self.outcome()?.ok().filter(|masks| is_current && masks.iter().any(|mask| !mask.is_empty()))
    }

    /// A segment that has just been added and named is waiting for its voxels.
    fn waiting(&self, series: SeriesId) -> Option<Segment> {
        self.segments.chosen(series).filter(|segment| segment.mask.is_empty() && !segment.is_cut)
    }

    /// The segment that a preview of one mask can be added to, or taken from.
    pub fn combinable(&self) -> Option<Segment> {
        self.state
            .in_hand()
            .filter(|mode| matches!(mode, SegmentMode::Threshold | SegmentMode::Grow | SegmentMode::Click(_)))?;
        self.segments.chosen(self.library.focused()?.id).filter(|segment| !segment.mask.is_empty() && !segment.is_cut)
    }

    /// At once, or as soon as the preview is ready.
    pub fn accept(&self) {
        if !self.is_current() {
            return self.accepted_early.set(self.state.in_hand());
        }
        let (Some(mut masks), Some(series)) = (self.masks(), self.library.focused()) else { return };
        if self.state.in_hand() == Some(SegmentMode::Seeds) {
            // The background keeps its strokes, for another try.
            let (background, all) = (self.background(&masks), self.seeds.get().into_iter().zip(masks).enumerate());
            let grown = Vec::from_iter(
                all.filter(|(place, _)| Some(*place) != background).map(|(_, (seed, mask))| (seed.id, mask)),
            );
            grown.first().inspect(|(id, _)| self.segments.choose(*id));
            return self.finish(grown.into_iter().map(|(id, mask)| Change::Voxels(id, mask)).collect());
        }
        let change = masks.pop().zip(self.state.in_hand()).map(|(mask, mode)| match self.waiting(series.id) {
            Some(segment) => Change::Voxels(segment.id, mask),
            None => Change::Add(self.segments.new_segment(series.id, mode.name(), mask)),
        });
        self.finish(Vec::from_iter(change));
    }

    pub fn combine(&self, combine: fn(&Mask, &Mask) -> Mask) {
        if let Some((segment, mask)) = self.combinable().zip(self.masks().and_then(|mut masks| masks.pop())) {
            self.finish(vec![Change::Voxels(segment.id, combine(&segment.mask, &mask))]);
        }
    }

    fn finish(&self, changes: Vec<Change>) {
        let mode = self.state.in_hand();
        let label = match mode {
            Some(SegmentMode::Grow) => "region growing",
            Some(SegmentMode::Seeds) => "growing from seeds",
            Some(SegmentMode::Click(_)) => "finding anatomy",
            _ => "threshold",
        };
        self.segments.change(label, changes);
        // The next click begins another one.
        match mode {
            Some(SegmentMode::Grow) => self.state.seed.set(None),
            Some(SegmentMode::Click(_)) => self.state.clicks.set(Vec::new()),
            _ => self.state.put_down(),
        }
    }
}
