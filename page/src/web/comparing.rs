//! Two series together: fused, side by side, aligned or subtracted.

use glam::DAffine3;
use leptos::prelude::*;

use super::{Session, Subject};
use crate::import::SeriesId;
use crate::preset::{Preset, built_in};
use crate::transfer::{Color, ColorMap, Coloring, Transfer};
use crate::view::{Layout, Mode, SliceFusion};
use crate::volume::Window;
use crate::worker::study::{Register, Subtract};
use crate::workspace::{Alignment, Command, Difference, Edit, FusedWith, Links, Terms};

impl Session {
    /// From the patient space of `moving` to that of `fixed`, where the files or the user have said how they lie.
    pub fn known_alignment(self, fixed: &Subject, moving: &Subject) -> Option<DAffine3> {
        let is_same_frame = fixed.id == moving.id || fixed.volume.info.shares_frame_with(&moving.volume.info);
        self.with(|workspace| workspace.alignment(fixed.id, moving.id)).or(is_same_frame.then_some(DAffine3::IDENTITY))
    }

    /// A CT, or else an MR, and a PET of the same frame of reference, unless something is fused already.
    pub fn fusable_pair(self) -> Option<[Subject; 2]> {
        let stacks: Vec<_> = self.subjects().into_iter().filter(|subject| subject.volume.is_stack()).collect();
        if stacks.iter().any(|subject| subject.look.fusion.is_some()) {
            return None;
        }
        let of_modality = |modality| stacks.iter().filter(move |subject| subject.volume.info.modality == modality);
        of_modality("CT").chain(of_modality("MR")).find_map(|anatomy| {
            let uptake = of_modality("PT").find(|pet| pet.volume.info.shares_frame_with(&anatomy.volume.info))?;
            Some([anatomy.clone(), uptake.clone()])
        })
    }

    /// Lays one over the other: uptake over anatomy, else the second over the first.
    pub fn fuse(self, first: &Subject, second: &Subject) {
        self.send(self.fusing(first, second));
    }

    pub fn fusing(self, first: &Subject, second: &Subject) -> Command {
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
        if self.focused_subject().is_none_or(|shown| shown.id != base.id) {
            commands.push(Command::Show { series: base.id, is_stack: base.volume.is_stack() });
        }
        Command::All("fusion", commands)
    }

    /// Fills the layout with `first`, and then with the other series: those on screen before the rest.
    pub fn arrange(self, layout: Layout, first: &[SeriesId]) {
        let shown = self.with(|workspace| workspace.shown_series());
        let mut subjects = self.subjects();
        let place = |list: &[SeriesId], id| list.iter().position(|&other| other == id).unwrap_or(usize::MAX);
        subjects.sort_by_key(|subject| (place(first, subject.id), place(&shown, subject.id)));
        let series = subjects.iter().map(|subject| (subject.id, subject.volume.is_stack())).collect();
        let mut commands = vec![Command::Arrange(layout, series)];
        if let [before, after, ..] = &subjects[..]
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
        self.active_view.set(0);
        self.send(Command::All("layout", commands));
    }

    /// Linking positions first brings the crosshairs to one place, where it is known how the series lie.
    pub fn link(self, links: Links) {
        let (was, shown) = self.with(|workspace| (workspace.links, workspace.shown_series()));
        let leader = self.focused_subject().filter(|_| links.position && !was.position);
        let followers = shown.into_iter().filter_map(|id| self.subject(id));
        let jumps = followers.filter_map(|follower| self.crosshair_to_same_place(leader.as_ref()?, &follower));
        self.send(Command::All("links", jumps.chain([Command::Link(links)]).collect()));
    }

    fn crosshair_to_same_place(self, leader: &Subject, follower: &Subject) -> Option<Command> {
        let motion = self.known_alignment(follower, leader)?;
        let edits = [
            Edit::Crosshair(motion.transform_point3(leader.look.crosshair)),
            Edit::Turns(leader.look.turns.carried(motion)),
        ];
        Some(Command::All("links", edits.map(|edit| Command::Edit(follower.id, edit)).into()))
    }

    pub fn align(self, fixed: SeriesId, moving: SeriesId, fixed_from_moving: DAffine3) {
        self.send(Command::Align(Alignment { fixed, moving, fixed_from_moving }));
    }

    pub fn align_automatically(self, fixed: Subject, moving: Subject) {
        self.start("Aligning", "The series could not be aligned", async move |progress| {
            let start = self.known_alignment(&fixed, &moving).unwrap_or_default();
            let work = Register { phases: [fixed.look.phase, moving.look.phase], start };
            self.align(fixed.id, moving.id, self.work(work, &[&fixed.volume, &moving.volume], Some(progress)).await?);
            Ok(())
        });
    }

    /// Lists and shows the first less the second.
    pub fn subtract(self, [first, second]: [Subject; 2], phases: [usize; 2]) {
        self.start("Subtracting", "The difference could not be made", async move |progress| {
            let first_from_second = self.known_alignment(&first, &second).unwrap_or_default();
            let terms = Terms { series: [first.id, second.id], phases, first_from_second };
            let volume = self.work(Subtract(terms), &[&first.volume, &second.volume], Some(progress)).await?;
            if !self.has_room_for(volume.byte_count()) {
                return Err("there is no room for it; close another series first".into());
            }
            let series = self.add_volume(volume);
            let terms = Some(terms).filter(|terms| terms.series.iter().all(|&id| self.subject(id).is_some()));
            let enhancement = self.subject(series).map(|subject| brightest(subject.look.window));
            self.history.write().amend(|workspace| {
                enhancement
                    .iter()
                    .for_each(|it| workspace.apply(Command::Edit(series, Edit::Preset(it.clone().into()))));
                workspace.add_differences(&[Difference { series, terms }]);
                workspace.apply(Command::Edit(series, Edit::Crosshair(first.look.crosshair)));
            });
            self.show(series, None);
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
