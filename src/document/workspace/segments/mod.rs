//! The segments of each series, and whether a CT's table is shown.

mod colors;
mod regridding;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use regridding::Regridding;
use serde::{Deserialize, Serialize};
use tomolens_analysis::segment::FineMask;
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::view::Role;
use tomolens_formats::preset::files::sound_transfer;

use super::Workspace;
use super::looks::{changes_preset, rewrite_preset};
use super::part::{NewId, NewText, Part, RestoreError, Saved, check_range, follow};
use super::surfaces::{DeletedSegment, Surface};

/// In one workspace, and so in its file. Every step of the history lists them all.
pub const MOST_SEGMENTS: usize = 10_000;

const CUT_NAME: &str = "Cut away";

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Segments {
    /// Later ones are drawn over earlier ones.
    pub all: Vec<Segment>,
    pub overlay: Overlay,
    /// The CT series whose table the user wants to see. In all others it is removed.
    pub tables_kept: BTreeSet<SeriesId>,
}

/// How segments lie over the image.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Overlay {
    /// The fill's opacity in the slices.
    pub fill: f32,
    pub outlined: bool,
    /// In 3D, around the segments that have a colour or a transfer function of their own: as [`faded`] takes it.
    pub surroundings: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SegmentId(pub u32);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Segment {
    pub id: SegmentId,
    pub series: SeriesId,
    pub name: String,
    pub color: Color,
    /// Whether its colour shows, in the slices and in 3D.
    pub visible: bool,
    pub appearance: Appearance,
    /// In 3D, of its colour or its own transfer function: as [`faded`] takes it.
    pub opacity: f32,
    /// On the series' acquired voxels.
    #[serde(skip)]
    pub mask: Mask,
    /// The phase on whose images it was made.
    #[serde(default)]
    pub phase: usize,
    /// It marks a moving structure, and holds only in that phase.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_momentary: bool,
    /// It holds what the scissors have cut from the volume, and is no anatomy.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_cut: bool,
    /// While the series is open at a lower resolution than the segment was made at.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fine_mask: Option<Arc<FineMask>>,
}

/// What a segment does to the ray-cast volume.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Appearance {
    Unchanged,
    Colored,
    Hidden,
    Only,
    Own {
        transfer: Arc<Transfer>,
        /// The name of the preset that it still equals.
        preset: Option<String>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    Add(Segment),
    Remove(SegmentId),
    Voxels(SegmentId, Mask),
    Name(SegmentId, String),
    Color(SegmentId, Color),
    Visible(SegmentId, bool),
    Appearance(SegmentId, Appearance),
    Opacity(SegmentId, f32),
    Overlay(Overlay),
    KeepTable(SeriesId, bool),
}

impl Default for Overlay {
    fn default() -> Self {
        Self { fill: 0.35, outlined: true, surroundings: 1.0 }
    }
}

impl Segment {
    pub fn new(id: SegmentId, series: SeriesId, name: String, color: Color, mask: Mask) -> Self {
        let (appearance, (phase, is_momentary, is_cut, fine_mask)) = (Appearance::Colored, Default::default());
        Self {
            id,
            series,
            name,
            color,
            visible: true,
            appearance,
            opacity: 1.0,
            mask,
            phase,
            is_momentary,
            is_cut,
            fine_mask,
        }
    }

    pub fn holds_in(&self, phase: usize) -> bool {
        !self.is_momentary || self.phase == phase
    }

    /// What the scissors cut from the volume.
    pub fn cut(id: SegmentId, series: SeriesId, color: Color, mask: Mask) -> Self {
        Self { appearance: Appearance::Hidden, is_cut: true, ..Self::new(id, series, CUT_NAME.into(), color, mask) }
    }

    /// Whether the 3D view, surfaces and searches leave its voxels out.
    pub fn is_removed(&self) -> bool {
        self.appearance == Appearance::Hidden
    }

    /// What the ray caster is to do with it.
    pub fn role(&self) -> Option<Role> {
        match &self.appearance {
            Appearance::Unchanged => None,
            Appearance::Colored => {
                let solid = Transfer::from_points([(0.0, self.color, 0.9)]);
                self.visible.then(|| Role::Own(faded(&solid, self.opacity)))
            }
            Appearance::Hidden => Some(Role::Hidden),
            Appearance::Only => Some(Role::Only),
            Appearance::Own { transfer, .. } => Some(Role::Own(faded(transfer, self.opacity))),
        }
    }

    fn attachment_name(&self) -> String {
        format!("segment-{}", self.id.0)
    }
}

/// From clear at 0 to unchanged at 1. The share is cubed, or all but its first tenth would look solid.
pub fn faded(transfer: &Transfer, share: f32) -> Transfer {
    let mut faded = transfer.clone();
    (faded.opacity.iter_mut().map(|point| &mut point.opacity))
        .chain(faded.tissues.iter_mut().map(|tissue| &mut tissue.opacity))
        .chain(faded.regions.iter_mut().map(|region| &mut region.opacity))
        .for_each(|opacity| *opacity *= share.powi(3));
    faded
}

impl Segments {
    pub(super) fn of(&self, series: SeriesId) -> impl Iterator<Item = &Segment> {
        self.all.iter().filter(move |segment| segment.series == series)
    }

    /// Colours for a series' next segments, unlike those that it has.
    pub fn fresh_colors(&self, series: SeriesId) -> impl Iterator<Item = Color> + use<> {
        self.fresh_colors_beside(series, &[])
    }

    /// The same, and unlike those that it is about to get.
    pub fn fresh_colors_beside(&self, series: SeriesId, coming: &[Color]) -> impl Iterator<Item = Color> + use<> {
        colors::unlike(&Vec::from_iter(self.of(series).map(|segment| segment.color).chain(coming.iter().copied())))
    }

    /// `stem` with the first number that none of the series' segments has.
    pub fn fresh_name(&self, series: SeriesId, stem: &str) -> String {
        let taken: BTreeSet<_> = self.of(series).map(|segment| &segment.name).collect();
        (1..).map(|number| format!("{stem} {number}")).find(|name| !taken.contains(name)).unwrap_or_default()
    }

    pub fn has_room_for(&self, count: usize) -> bool {
        self.all.len() + count <= MOST_SEGMENTS
    }

    fn edit(&mut self, id: SegmentId, edit: impl FnOnce(&mut Segment)) {
        self.all.iter_mut().find(|segment| segment.id == id).map(edit);
    }
}

/// Gives a segment a new name or colour, and with it those of its surfaces that have none of their own.
fn hand_down<T: Clone + PartialEq>(
    Workspace { segments, surfaces, .. }: &mut Workspace,
    id: SegmentId,
    new: T,
    of_segment: fn(&mut Segment) -> &mut T,
    of_surface: fn(&mut Surface) -> &mut T,
) {
    segments.edit(id, |segment| {
        let old = std::mem::replace(of_segment(segment), new.clone());
        let own = surfaces.iter_mut().filter(|surface| surface.source.segment() == Some(id));
        own.map(of_surface).filter(|value| **value == old).for_each(|value| *value = new.clone());
    });
}

impl Change {
    pub fn label(&self) -> &'static str {
        match self {
            Self::Add(_) => "new segment",
            Self::Remove(_) => "deleting the segment",
            Self::Voxels(..) => "change to the segment",
            Self::Name(..) => "segment's name",
            Self::Color(..) | Self::Visible(..) | Self::Appearance(..) | Self::Opacity(..) | Self::Overlay(_) => {
                "segment's look"
            }
            Self::KeepTable(..) => "table removal",
        }
    }

    pub(super) fn apply(self, workspace: &mut Workspace) {
        let Workspace { segments, surfaces, looks, .. } = workspace;
        match self {
            Self::Add(segment) => {
                let is_new = segments.all.iter().all(|known| known.id != segment.id);
                if is_new && looks.contains_key(&segment.series) && segments.has_room_for(1) {
                    segments.all.push(segment);
                }
            }
            Self::Remove(id) => {
                for Segment { mask, fine_mask, .. } in segments.all.extract_if(.., |segment| segment.id == id) {
                    let kept = DeletedSegment { mask, fine_mask };
                    let own = surfaces.iter_mut().filter(|surface| surface.source.segment() == Some(id));
                    own.for_each(|surface| surface.deleted_segment = Some(kept.clone()));
                }
            }
            Self::Voxels(id, mask) => segments.edit(id, |segment| {
                // A late result may be for a grid that the series no longer has.
                if mask.size() == segment.mask.size() {
                    segment.mask = mask.sharing(&segment.mask);
                }
            }),
            Self::Name(id, name) => hand_down(workspace, id, name, |it| &mut it.name, |it| &mut it.name),
            Self::Color(id, color) => hand_down(workspace, id, color, |it| &mut it.color, |it| &mut it.color),
            Self::Visible(id, visible) => segments.edit(id, |segment| segment.visible = visible),
            Self::Appearance(id, appearance) => segments.edit(id, |segment| segment.appearance = appearance),
            Self::Opacity(id, opacity) => segments.edit(id, |segment| segment.opacity = opacity),
            Self::Overlay(overlay) => segments.overlay = overlay,
            Self::KeepTable(series, true) if looks.contains_key(&series) => _ = segments.tables_kept.insert(series),
            Self::KeepTable(series, _) => _ = segments.tables_kept.remove(&series),
        }
    }
}

impl Part for Segments {
    fn follow(&mut self, new_id: NewId) {
        self.all.retain_mut(|segment| follow(&mut segment.series, new_id));
        self.tables_kept = self.tables_kept.iter().copied().filter_map(new_id).collect();
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        for segment in &mut self.all {
            segment.name = new_text(&segment.name);
            if let Appearance::Own { transfer, preset } = &mut segment.appearance
                && changes_preset(preset, transfer, new_text)
            {
                rewrite_preset(preset, Arc::make_mut(transfer), new_text);
            }
        }
    }

    fn attachments(&self) -> Vec<(String, Vec<u8>)> {
        self.all.iter().map(|segment| (segment.attachment_name(), segment.mask.to_bytes())).collect()
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        let is_share = |number: &f32| (0.0..=1.0).contains(number);
        check_range([self.overlay.fill, self.overlay.surroundings].iter().all(is_share), "the segments' opacity")?;
        check_range(self.all.len() <= MOST_SEGMENTS, "the number of segments")?;
        let mut ids = BTreeSet::new();
        for segment in &mut self.all {
            check_range(ids.insert(segment.id), "a segment's id")?;
            check_range(segment.color.0.iter().chain([&segment.opacity]).all(is_share), "a segment's colour")?;
            if let Appearance::Own { transfer, .. } = &mut segment.appearance {
                *transfer = sound_transfer(Transfer::clone(transfer)).map_err(|fault| fault.to_string())?.into();
            }
            let bytes = saved.attachment_named(&segment.attachment_name())?;
            let size = Mask::size_in(bytes).map_err(|error| error.to_string())?;
            check_range(size == saved.grid_of(segment.series)?.size(), "a segment's size")?;
            segment.mask = Mask::from_bytes(bytes).map_err(|error| error.to_string())?;
            restore_fine_mask(&mut segment.fine_mask)?;
            // The first release knew a cut by its name alone. Split adds a number in brackets.
            segment.is_cut |= segment.is_removed() && segment.name.split(" (").next() == Some(CUT_NAME);
        }
        Ok(())
    }
}

pub(super) fn restore_fine_mask(fine: &mut Option<Arc<FineMask>>) -> Result<(), RestoreError> {
    let Some(FineMask { grid, mask }) = fine.as_mut().map(Arc::make_mut) else { return Ok(()) };
    let checked = grid.checked().ok().filter(|grid| grid.size() == mask.size());
    check_range(checked.map(|checked| *grid = checked).is_some(), "a segment's finer grid")
}
