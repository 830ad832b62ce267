//! What is looking and what is work. Both are saved, but undo and redo leave the user's view where it is.

use std::sync::Arc;

use super::blinding::Change;
use super::{Command, Edit, Look, Workspace};

impl Command {
    /// Whether it changes what the user makes or designs, and so is a step of undo.
    pub fn is_work(&self) -> bool {
        match self {
            Self::Show { .. }
            | Self::ShowIn { .. }
            | Self::Arrange(..)
            | Self::Maximize(_)
            | Self::SetView(..)
            | Self::SetViewSettings(..)
            | Self::ResetViews
            | Self::Link(_) => false,
            Self::Edit(_, edit) => edit.is_work(),
            Self::Blinding(change) => !matches!(change, Change::Go(_)),
            Self::All(_, commands) => commands.iter().any(Self::is_work),
            Self::Align(_)
            | Self::Unalign(_)
            | Self::Surfaces(_)
            | Self::Segments(_)
            | Self::Measurements(_)
            | Self::PlaceLabel(..)
            | Self::Lesions(_)
            | Self::Bookmarks(_)
            | Self::Plans(_)
            | Self::Paths(_)
            | Self::Designs(_)
            | Self::Report(_)
            | Self::Open(_) => true,
        }
    }

    /// Whether it would change more of this workspace than how the user looks at things.
    pub fn changes_work_in(self, workspace: &Workspace) -> bool {
        let mut changed = workspace.clone();
        changed.apply(self);
        let origin = changed.clone();
        keep_looking(&mut changed, &origin, workspace);
        changed != *workspace
    }
}

impl Edit {
    fn is_work(&self) -> bool {
        match self {
            Self::Crosshair(_)
            | Self::Turns(_)
            | Self::Slab(_)
            | Self::Nearest(_)
            | Self::InSuv(_)
            | Self::Phase(_)
            | Self::Window(..)
            | Self::ResetWindows(_)
            | Self::WindowScope(_)
            | Self::Coloring(_)
            | Self::ColorBar(_)
            | Self::CrosshairInSlices(_)
            | Self::ImageTurn(_)
            | Self::Hidden(_)
            | Self::Presentation(_)
            | Self::CrosshairIn3d(_) => false,
            Self::Calibrations(_)
            | Self::Fusion(_)
            | Self::Preset(_)
            | Self::PresetName(_)
            | Self::Transfer(_)
            | Self::WindowDrivesTransfer(_)
            | Self::Rendering(_)
            | Self::Panorama(_)
            | Self::VolumeVisible(_) => true,
        }
    }
}

/// Takes the present value, unless the step has changed that itself.
fn keep<T: PartialEq + Clone>(target: &mut T, origin: &T, present: &T) {
    if target == origin {
        target.clone_from(present);
    }
}

/// For the target of a step that led to `origin`: takes over how the user looks at things in `present`.
pub(super) fn keep_looking(target: &mut Workspace, origin: &Workspace, present: &Workspace) {
    let screen_of = |it: &Workspace| (it.layout, it.views.clone(), it.view_settings.clone(), it.maximized);
    let mut screen = screen_of(target);
    keep(&mut screen, &screen_of(origin), &screen_of(present));
    (target.layout, target.views, target.view_settings, target.maximized) = screen;
    keep(&mut target.links, &origin.links, &present.links);
    keep(&mut target.blinding.current, &origin.blinding.current, &present.blinding.current);
    target.blinding.current.take_if(|&mut index| index >= target.blinding.cases.len());
    for (series, look) in &mut target.looks {
        match origin.looks.get(series).zip(present.looks.get(series)) {
            Some((origin, present)) if origin != present => Arc::make_mut(look).keep_looking(origin, present),
            _ => {}
        }
    }
    // The present may show a series that this workspace has closed.
    let open: Vec<_> = target.looks.keys().copied().collect();
    target.follow(&|series| open.contains(&series).then_some(series));
}

impl Look {
    fn keep_looking(&mut self, origin: &Self, present: &Self) {
        macro_rules! keep {
            ($($($field:ident).+),*) => { $(keep(&mut self.$($field).+, &origin.$($field).+, &present.$($field).+);)* };
        }
        keep!(crosshair, turns, slab, nearest, phase, in_suv, window_scope, slice_windows, coloring, color_bar);
        keep!(image_turn, hidden, presentation, before_presentation);
        // A layout can part two fused series.
        keep!(crosshair_in_slices, crosshair_in_3d, fusion, switched_off.fusion);
        if self.window == origin.window && self.window != present.window {
            // The window may drive the transfer function.
            self.apply(Edit::Window(None, present.window));
        }
    }
}
