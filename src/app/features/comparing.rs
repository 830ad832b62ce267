//! Two series together: fused, side by side, aligned or subtracted.

use derive_new::new;
use glam::DAffine3;
use tomolens_analysis::compare::Pose;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Color, ColorMap, Coloring, Transfer};
use tomolens_core::view::{Layout, Mode, SliceFusion};
use tomolens_core::volume::Window;
use tomolens_document::workspace::{Alignment, Command, Difference, Edit, FusedWith, Links, Terms, Workspace};
use tomolens_formats::preset::{Preset, built_in};
use tomolens_work::compare::{Register, Subtract};

use crate::Error;
use crate::document::Document;
use crate::jobs::Jobs;
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::workers::ComputeWorkers;

/// One side of a subtraction: a series, and its phase.
pub type Term = (SeriesId, usize);

#[derive(new)]
pub struct Comparing {
    document: &'static Document,
    library: &'static Library,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    /// A series, and the one that the user has picked to compare it with.
    #[new(default)]
    picked: RwSignal<Option<[SeriesId; 2]>>,
    /// The PETs whose offer to fuse has been answered.
    #[new(default)]
    answered: RwSignal<Vec<SeriesId>>,
}

impl Comparing {
    /// The focused series and its partner: the one that is fused with it; else the picked one; else the likeliest.
    pub fn pair(&self) -> Option<[OpenSeries; 2]> {
        let (own, picked) = (self.library.focused()?, self.picked.get());
        let others = self.library.open_series().into_iter().filter(|other| other.id != own.id);
        let partner = others.min_by_key(|other| {
            let merits = [
                own.look.fusion.is_some_and(|fusion| fusion.series == other.id),
                picked == Some([own.id, other.id]),
                self.document.with(|workspace| workspace.shows(other.id)),
                self.known_alignment(&own, other).is_some(),
            ];
            merits.map(|merit| !merit)
        })?;
        Some([own, partner])
    }

    /// It takes the place of one that is fused with the focused series.
    pub fn pick_partner(&self, id: SeriesId) {
        let (Some(own), Some(partner)) = (self.library.focused(), self.library.get(id)) else { return };
        self.picked.set(Some([own.id, id]));
        if own.look.fusion.is_some() {
            self.fuse(&own, &partner);
        }
    }

    /// From the patient space of `moving` to that of `fixed`, where the files or the user have said how they lie.
    pub fn known_alignment(&self, fixed: &OpenSeries, moving: &OpenSeries) -> Option<DAffine3> {
        let is_same_frame = fixed.id == moving.id || fixed.volume.info.shares_frame_with(&moving.volume.info);
        self.document.with(|it| it.alignment(fixed.id, moving.id)).or(is_same_frame.then_some(DAffine3::IDENTITY))
    }

    /// A CT, or else an MR, and a PET of the same frame of reference, unless something is fused already or the user
    /// has answered the offer.
    pub fn offered_pair(&self) -> Option<[OpenSeries; 2]> {
        let stacks: Vec<_> = self.library.open_series().into_iter().filter(|it| it.volume.is_stack()).collect();
        if stacks.iter().any(|series| series.look.fusion.is_some()) {
            return None;
        }
        let of_modality = |modality| stacks.iter().filter(move |series| series.volume.info.modality == modality);
        let pair = of_modality("CT").chain(of_modality("MR")).find_map(|anatomy| {
            let uptake = of_modality("PT").find(|pet| pet.volume.info.shares_frame_with(&anatomy.volume.info))?;
            Some([anatomy.clone(), uptake.clone()])
        });
        pair.filter(|[_, uptake]| !self.answered.read().contains(&uptake.id))
    }

    pub fn answer_offer(&self, fuses: bool) {
        let Some([anatomy, uptake]) = self.offered_pair() else { return };
        self.answered.write().push(uptake.id);
        if fuses {
            self.fuse(&anatomy, &uptake);
        }
    }

    /// Lays one over the other: uptake over anatomy, else the second over the first.
    pub fn fuse(&self, first: &OpenSeries, second: &OpenSeries) {
        self.document.send(self.fusing(first, second));
    }

    /// Nobody can judge an alignment without seeing both.
    pub fn show_both(&self, [fixed, moving]: &[OpenSeries; 2]) {
        if fixed.look.fusion.is_none() {
            self.fuse(fixed, moving);
        }
    }

    fn fusing(&self, first: &OpenSeries, second: &OpenSeries) -> Command {
        let is_reversed = first.volume.info.is_functional() && !second.volume.info.is_functional();
        let (base, overlay) = if is_reversed { (second, first) } else { (first, second) };
        let is_uptake = overlay.volume.info.is_functional();
        let slices =
            SliceFusion { clear_low: is_uptake, share: if is_uptake { 0.7 } else { 0.5 }, ..Default::default() };
        let fusion = FusedWith { series: overlay.id, slices, space: Default::default() };
        let mut commands = vec![Command::Edit(base.id, Edit::Fusion(Some(fusion)))];
        if is_uptake && overlay.look.coloring == Coloring::Map(ColorMap::Grey) {
            commands.push(Command::Edit(overlay.id, Edit::Coloring(Coloring::Map(ColorMap::Hot))));
        }
        // An opaque body would hide the uptake; a transfer function of the user's own stays.
        let is_replaceable = base.look.preset.is_some() && base.look.rendering.mode == Mode::Composite;
        if is_uptake && is_replaceable && base.volume.info.is_hounsfield() {
            let ghost = built_in().into_iter().find(|preset| preset.name == "Ghost");
            commands.extend(ghost.map(|preset| Command::Edit(base.id, Edit::Preset(preset.into()))));
        }
        if self.library.focused().is_none_or(|shown| shown.id != base.id) {
            commands.push(Command::Show { series: base.id, is_stack: base.volume.is_stack() });
        }
        Command::All("fusion", commands)
    }

    /// Around the focused series. The layout that is there already only ends a maximised view.
    pub fn choose_layout(&self, layout: Layout) {
        if self.document.with(|workspace| workspace.layout == layout) {
            self.document.send(Command::Maximize(None));
        } else {
            self.arrange(layout, &Vec::from_iter(self.library.focused().map(|series| series.id)));
        }
    }

    /// Fills the layout with `first`, and then with the other series: those on screen before the rest.
    pub fn arrange(&self, layout: Layout, first: &[SeriesId]) {
        let (shown, mut open) = (self.document.with(Workspace::shown_series), self.library.open_series());
        let place = |list: &[SeriesId], id| list.iter().position(|&other| other == id).unwrap_or(usize::MAX);
        open.sort_by_key(|series| (place(first, series.id), place(&shown, series.id)));
        let mut commands =
            vec![Command::Arrange(layout, open.iter().map(|it| (it.id, it.volume.is_stack())).collect())];
        if let [before, after, ..] = &open[..]
            && layout == Layout::BeforeAfter
        {
            if before.look.fusion.is_some_and(|fusion| fusion.series == after.id) {
                commands.push(Command::Edit(before.id, Edit::Fusion(None)));
            }
            // Unlinked for a moment, so that only one of the two moves.
            commands.push(Command::Link(Links::default()));
            commands.extend(self.crosshair_to_same_place(before, after));
            // Of two series without a unit, such as MR, one window rarely suits both.
            let window = !before.look.scale.unit.is_empty();
            let shared = after.look.window_like(&before.look, before.look.window).filter(|_| window);
            commands.extend(shared.map(|shared| Command::Edit(after.id, Edit::Window(None, shared))));
            commands.push(Command::Link(Links { position: true, zoom: true, camera: true, window }));
        }
        self.document.active_view.set(0);
        self.document.send(Command::All("layout", commands));
    }

    /// Linking positions first brings the crosshairs to one place, where it is known how the series lie.
    pub fn link(&self, links: Links) {
        let (was, shown) = self.document.with(|workspace| (workspace.links, workspace.shown_series()));
        let leader = self.library.focused().filter(|_| links.position && !was.position);
        let followers = shown.into_iter().filter_map(|id| self.library.get(id));
        let jumps = followers.filter_map(|follower| self.crosshair_to_same_place(leader.as_ref()?, &follower));
        self.document.send(Command::All("links", jumps.chain([Command::Link(links)]).collect()));
    }

    fn crosshair_to_same_place(&self, leader: &OpenSeries, follower: &OpenSeries) -> Option<Command> {
        let motion = self.known_alignment(follower, leader)?;
        let edits = [
            Edit::Crosshair(motion.transform_point3(leader.look.crosshair)),
            Edit::Turns(leader.look.turns.carried(motion)),
        ];
        Some(Command::All("links", edits.map(|edit| Command::Edit(follower.id, edit)).into()))
    }

    /// For each other series on screen that has the same unit, the command that gives it this one's window.
    pub fn window_copies(&self, own: &OpenSeries) -> Vec<Command> {
        let others = self.document.with(Workspace::shown_series).into_iter().filter(|&id| id != own.id);
        let copy = |other: OpenSeries| {
            Some(other.set_window(other.look.window_like(&own.look, own.look.shown_window(&own.volume))?))
        };
        others.filter_map(|id| copy(self.library.get(id)?)).collect()
    }

    pub fn align(&self, fixed: SeriesId, moving: SeriesId, fixed_from_moving: DAffine3) {
        self.document.send(Command::Align(Alignment { fixed, moving, fixed_from_moving }));
    }

    /// Puts the middle of one body onto that of the other.
    pub fn align_centers(&self, [fixed, moving]: &[OpenSeries; 2]) {
        let pivot = moving.look.body.center();
        let pose = Pose::of(self.document.with(|it| it.alignment(fixed.id, moving.id)).unwrap_or_default(), pivot);
        let fixed_from_moving = Pose { shift_mm: fixed.look.body.center() - pivot, ..pose }.fixed_from_moving(pivot);
        let align = Command::Align(Alignment { fixed: fixed.id, moving: moving.id, fixed_from_moving });
        let fusing = fixed.look.fusion.is_none().then(|| self.fusing(fixed, moving));
        self.document.send(Command::All("alignment", fusing.into_iter().chain([align]).collect()));
    }

    pub fn align_automatically(&'static self, pair: [OpenSeries; 2]) {
        self.show_both(&pair);
        let [fixed, moving] = pair;
        self.jobs.start("Aligning", "The series could not be aligned", async move |progress| {
            let start = self.known_alignment(&fixed, &moving).unwrap_or_default();
            let work = Register { phases: [fixed.look.phase, moving.look.phase], start };
            self.align(
                fixed.id,
                moving.id,
                self.compute.run(work, &[&fixed.volume, &moving.volume], Some(progress)).await?,
            );
            Ok(())
        });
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
        self.jobs.start("Subtracting", "The difference could not be made", async move |progress| {
            let [Some(first), Some(second)] = terms.map(|(id, _)| self.library.get(id)) else {
                return Err(Error::SeriesClosed);
            };
            let first_from_second = self.known_alignment(&first, &second).unwrap_or_default();
            let terms =
                Terms { series: [first.id, second.id], phases: terms.map(|(_, phase)| phase), first_from_second };
            let voxels = self.compute.run(Subtract(terms), &[&first.volume, &second.volume], Some(progress)).await?;
            let volume = Some(voxels.into_volume()?).filter(|it| self.library.has_room_for(it.byte_count()));
            let series = self.library.add_volume(Shared::new(volume.ok_or(Error::NoRoom)?));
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
