//! Two series together: fused, side by side, aligned or subtracted.

mod arranging;
mod hanging;
mod linking;
mod partners;
mod patients;

pub use arranging::Arranging;
use derive_new::new;
use glam::DAffine3;
pub use hanging::Hanging;
pub use linking::{Linking, NOT_ALIGNED};
use partners::{are_scanned_together, fusable_pairs, is_other_study, uptake_rank};
pub(super) use partners::{match_rank, put_earliest_first};
pub use patients::Patients;
use tomolens_analysis::compare::Pose;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Color, ColorMap, Coloring, Transfer};
use tomolens_core::view::{Mode, SliceFusion};
use tomolens_core::volume::{Info, Window};
use tomolens_document::workspace::{Alignment, Command, Difference, Edit, FusedWith, Terms, ViewSettings};
use tomolens_formats::preset::{Preset, staged};
use tomolens_work::compare::{Register, Subtract};

use crate::document::Document;
use crate::features::Presets;
use crate::jobs::{Jobs, Progress};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

/// One side of a subtraction: a series, and its phase.
pub type Term = (SeriesId, usize);

#[derive(new)]
pub struct Comparing {
    document: &'static Document,
    library: &'static Library,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    patients: &'static Patients,
    /// A series, and the one that the user has picked to compare it with.
    #[new(default)]
    picked: RwSignal<Option<[SeriesId; 2]>>,
    /// The PETs whose offer to fuse has been answered.
    #[new(default)]
    answered: RwSignal<Vec<SeriesId>>,
}

impl Comparing {
    /// The focused series and its partner.
    pub fn pair(&self) -> Option<[OpenSeries; 2]> {
        let own = self.library.focused()?;
        self.partner_of(&own).map(|partner| [own, partner])
    }

    /// The one that is fused with it; else the picked one; else the likeliest.
    fn partner_of(&self, own: &OpenSeries) -> Option<OpenSeries> {
        let (others, picked) = (self.library.open_series().into_iter().filter(|it| it.id != own.id), self.picked.get());
        others.min_by_key(|other| {
            let merits = [
                own.look.fusion.is_some_and(|fusion| fusion.series == other.id),
                picked == Some([own.id, other.id]),
                self.document.with(|workspace| workspace.shows(other.id)),
                !self.patients.differ(own.id, other.id),
                other.volume.is_stack() == own.volume.is_stack(),
                are_scanned_together(own, other),
                is_other_study(own, other) && other.volume.info.modality == own.volume.info.modality,
                self.library.alignment(own, other).is_some(),
            ];
            let uptake = are_scanned_together(own, other).then(|| uptake_rank(other));
            (merits.map(|merit| !merit), uptake, match_rank(own, other))
        })
    }

    /// It takes the place of one that is fused with the focused series.
    pub fn pick_partner(&'static self, id: SeriesId) {
        let (Some(own), Some(partner)) = (self.library.focused(), self.library.get(id)) else { return };
        self.picked.set(Some([own.id, id]));
        if own.look.fusion.is_some() {
            self.fuse(&own, &partner);
        }
    }

    /// Each PET with the anatomy that was scanned with it, unless that is fused already or the user has answered.
    pub fn offered_pairs(&self) -> Vec<[OpenSeries; 2]> {
        let mut pairs = fusable_pairs(&self.library.open_series());
        pairs.retain(|[anatomy, uptake]| {
            let was_parted = anatomy.look.switched_off.fusion.is_some_and(|fusion| fusion.series == uptake.id);
            anatomy.look.fusion.is_none() && !was_parted && !self.answered.read().contains(&uptake.id)
        });
        pairs
    }

    pub fn answer_offer(&'static self, uptake: SeriesId, fuses: bool) {
        let pair = self.offered_pairs().into_iter().find(|[_, offered]| offered.id == uptake);
        self.answered.write().push(uptake);
        pair.filter(|_| fuses).inspect(|[anatomy, uptake]| self.fuse(anatomy, uptake));
    }

    /// Lays one over the other: uptake over anatomy, else the second over the first.
    pub fn fuse(&'static self, first: &OpenSeries, second: &OpenSeries) {
        self.with_pair([first.id, second.id], |[first, second]| self.document.send(self.fusing(first, second)));
    }

    /// Fuses them unless they are fused, as nobody can judge an alignment without seeing both. Then does `then`.
    pub fn with_both_shown(
        &'static self,
        pair: &[OpenSeries; 2],
        then: impl Fn(&[OpenSeries; 2]) + Send + Sync + 'static,
    ) {
        self.with_pair([pair[0].id, pair[1].id], move |pair @ [fixed, moving]| {
            if fixed.look.fusion.is_none() {
                self.document.send(self.fusing(fixed, moving));
            }
            then(pair);
        });
    }

    /// All that brings two series together goes through this, which asks if they are two patients'.
    fn with_pair(&'static self, ids: [SeriesId; 2], then: impl Fn(&[OpenSeries; 2]) + Send + Sync + 'static) {
        self.patients.bring_together(ids.into(), move || {
            if let [Some(first), Some(second)] = ids.map(|id| self.library.get(id)) {
                then(&[first, second]);
            }
        });
    }

    fn fusing(&self, first: &OpenSeries, second: &OpenSeries) -> Command {
        let is_reversed = first.volume.info.is_functional() && !second.volume.info.is_functional();
        let (base, overlay) = if is_reversed { (second, first) } else { (first, second) };
        let is_uptake = overlay.volume.info.is_functional();
        let slices =
            SliceFusion { clear_low: is_uptake, share: if is_uptake { 0.7 } else { 0.5 }, ..Default::default() };
        let earlier = base.look.fusion.or(base.look.switched_off.fusion).filter(|earlier| earlier.series == overlay.id);
        let fusion = earlier.unwrap_or(FusedWith { series: overlay.id, slices, space: Default::default() });
        let mut commands = vec![Command::Edit(base.id, Edit::Fusion(Some(fusion)))];
        if is_uptake && overlay.look.coloring == Coloring::Map(ColorMap::Grey) {
            commands.push(Command::Edit(overlay.id, Edit::Coloring(Coloring::Map(ColorMap::Hot))));
        }
        // An opaque body would hide the uptake; a transfer function of the user's own stays.
        let is_replaceable = base.look.preset.is_some() && base.look.rendering.mode == Mode::Composite;
        if is_uptake && is_replaceable && earlier.is_none() && base.volume.info.is_hounsfield() {
            let ghost = staged().into_iter().find(|preset| preset.name == "Ghost");
            commands.extend(ghost.map(|preset| Presets::applying(&preset, base)));
        }
        let view = self.document.focused_view();
        let settings = self.document.with(|workspace| workspace.settings_of(view));
        commands.push(Command::SetViewSettings(view, ViewSettings { hides_fusion: false, ..settings }));
        if self.library.focused().is_none_or(|shown| shown.id != base.id) {
            commands.push(Command::Show { series: base.id, is_stack: base.volume.is_stack() });
        }
        Command::All("fusion", commands)
    }

    pub fn align(&self, fixed: SeriesId, moving: SeriesId, fixed_from_moving: DAffine3) {
        self.document.send(Command::Align(Alignment { fixed, moving, fixed_from_moving }));
    }

    /// Puts the middle of one body onto that of the other.
    pub fn align_centers(&'static self, pair: &[OpenSeries; 2]) {
        self.with_pair([pair[0].id, pair[1].id], |[fixed, moving]| {
            let pivot = moving.look.body.center();
            let pose = Pose::of(self.library.alignment(fixed, moving).unwrap_or_default(), pivot);
            let fixed_from_moving =
                Pose { shift_mm: fixed.look.body.center() - pivot, ..pose }.fixed_from_moving(pivot);
            let align = Command::Align(Alignment { fixed: fixed.id, moving: moving.id, fixed_from_moving });
            let fusing = self.showing_both(fixed, moving);
            self.document.send(Command::All("alignment", fusing.into_iter().chain([align]).collect()));
        });
    }

    pub fn align_automatically(&'static self, pair: &[OpenSeries; 2]) {
        self.with_pair([pair[0].id, pair[1].id], |pair @ [fixed, moving]| {
            self.showing_both(fixed, moving).into_iter().for_each(|fusing| self.document.send(fusing));
            self.register(pair.clone());
        });
    }

    /// Fuses them, unless they are fused or lie side by side.
    fn showing_both(&self, fixed: &OpenSeries, moving: &OpenSeries) -> Option<Command> {
        let is_seen = fixed.look.fusion.is_some() || self.document.with(|workspace| workspace.shows(moving.id));
        (!is_seen).then(|| self.fusing(fixed, moving))
    }

    fn register(&'static self, pair: [OpenSeries; 2]) {
        self.jobs.start("Aligning", "The series could not be aligned", async move |progress| {
            self.registered(pair, progress).await.map(drop)
        });
    }

    async fn registered(&self, [fixed, moving]: [OpenSeries; 2], progress: &Progress) -> Result<DAffine3> {
        let start = self.library.alignment(&fixed, &moving).unwrap_or_default();
        let work = Register { phases: [fixed.look.phase, moving.look.phase], start };
        let fixed_from_moving = self.compute.run(work, &[&fixed.volume, &moving.volume], Some(progress)).await?;
        self.align(fixed.id, moving.id, fixed_from_moving);
        Ok(fixed_from_moving)
    }

    /// From the second's space to the first's. They are aligned now, unless the files or the user have done that.
    pub(super) async fn aligned(&self, pair: [OpenSeries; 2], progress: &Progress) -> Result<DAffine3> {
        match self.library.alignment(&pair[0], &pair[1]) {
            Some(known) => Ok(known),
            None => self.registered(pair, progress).await,
        }
    }

    /// The two may be the same. Then it is after contrast less before, if the phases run in time.
    pub fn likely_terms(own: &OpenSeries, other: &OpenSeries) -> [Term; 2] {
        match own.id == other.id {
            true => [(own.id, own.look.phase.max(1)), (own.id, 0)],
            false => [(own.id, own.look.phase), (other.id, other.look.phase)],
        }
    }

    /// Lists and shows the first less the second.
    pub fn subtract(&'static self, terms: [Term; 2]) {
        self.with_pair(terms.map(|(id, _)| id), move |_| self.start_subtracting(terms));
    }

    fn start_subtracting(&'static self, terms: [Term; 2]) {
        self.jobs.start("Subtracting", "The difference could not be made", async move |progress| {
            let [Some(first), Some(second)] = terms.map(|(id, _)| self.library.get(id)) else {
                return Err(Error::SeriesClosed);
            };
            let first_from_second = self.library.alignment(&first, &second).unwrap_or_default();
            let terms =
                Terms { series: [first.id, second.id], phases: terms.map(|(_, phase)| phase), first_from_second };
            let voxels = self.compute.run(Subtract(terms), &[&first.volume, &second.volume], Some(progress)).await?;
            let mut volume = voxels.into_volume()?;
            if !self.library.has_room_for(volume.byte_count()) {
                return Err(Error::NoRoom);
            }
            name_difference(&mut volume.info, [&first.volume.info, &second.volume.info]);
            let series = self.library.add_volume(Shared::new(volume));
            self.document.amend(|workspace| workspace.blinding.add_derived(series, first.id));
            let terms = Some(terms).filter(|terms| terms.series.iter().all(|&id| self.library.get(id).is_some()));
            let preset = brightest(self.library.get(series).ok_or(Error::SeriesClosed)?.look.window);
            self.document.amend(|workspace| {
                workspace.apply(Command::Edit(series, Edit::Preset(preset.clone().into())));
                workspace.add_differences(&[Difference { series, terms }]);
                workspace.apply(Command::Edit(series, Edit::Crosshair(first.look.crosshair)));
            });
            self.library.show(series, None);
            Ok(())
        });
    }
}

/// A difference is listed with the first one's study, so its name must tell of any other.
pub(super) fn name_difference(difference: &mut Info, [first, second]: [&Info; 2]) {
    if !first.identity.is_of_same_study(&second.identity) {
        let [own, other] =
            [first, second].map(|it| format!("{} {}", it.title(), it.identity.study_date).trim().to_owned());
        difference.description = format!("{own} − {other}");
    }
    if first.identity.is_of_other_patient(&second.identity) {
        difference.description += " of another patient";
        difference.notices.push(patients::MIXED_DIFFERENCE.into());
    }
}

/// A difference has no body to draw, only noise around what has changed: a MIP shows that best.
fn brightest(window: Window) -> Preset {
    let [low, high] = [0.2, 1.8].map(|share| (window.low() + share * window.width) as f32);
    Preset {
        name: "MIP".into(),
        transfer: Transfer::from_points([(low, Color::hex(0), 1.0), (high, Color::WHITE, 1.0)]),
        mode: Mode::Mip,
        ..Preset::default()
    }
}
