//! Bookmarks: whole screens to return to, and to step through as a talk.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Camera, Layout};

use super::entries::{self, Entry};
use super::part::{NewId, NewText, Part, Saved, check_range};
use super::segments::{self, SegmentId};
use super::surfaces::SurfaceId;
use super::views::is_sound_layout;
use super::{Command, Links, Look, View, ViewSettings, Workspace};

pub const MOST_BOOKMARKS: usize = 200;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Bookmark {
    pub id: u32,
    pub name: String,
    layout: Layout,
    views: Vec<View>,
    view_settings: BTreeMap<usize, ViewSettings>,
    maximized: Option<usize>,
    links: Links,
    /// Of the series on screen, and of those that lie over them.
    looks: BTreeMap<SeriesId, Arc<Look>>,
    /// Whether each of those series' own was visible.
    segments: Vec<(SegmentId, bool)>,
    surfaces: Vec<(SurfaceId, bool)>,
    pub(super) measurements: BTreeMap<u32, bool>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    /// Keeps what is on screen under this id: as a new bookmark, or in the place of the one that has it.
    Keep(u32),
    Rename(u32, String),
    /// Swaps it with the one before it.
    Advance(u32),
    Remove(u32),
    /// Brings it on screen.
    Recall(u32),
}

impl Change {
    pub(super) fn apply(self, workspace: &mut Workspace) {
        let (Self::Keep(id) | Self::Rename(id, _) | Self::Advance(id) | Self::Remove(id) | Self::Recall(id)) = self;
        let all = &workspace.bookmarks;
        match (self, all.iter().position(|bookmark| bookmark.id == id)) {
            (Self::Keep(_), Some(place)) => {
                workspace.bookmarks[place] = Bookmark::of(workspace, id, all[place].name.clone()).into()
            }
            (Self::Keep(_), None) if all.len() < MOST_BOOKMARKS && !workspace.is_blank() => {
                let mut names = (all.len() + 1..).map(|number| format!("Bookmark {number}"));
                let name = names.find(|name| all.iter().all(|known| known.name != *name)).unwrap_or_default();
                workspace.bookmarks.push(Bookmark::of(workspace, id, name).into());
            }
            (Self::Rename(_, name), Some(place)) => Arc::make_mut(&mut workspace.bookmarks[place]).name = name,
            (Self::Advance(_), Some(place)) => workspace.bookmarks.swap(place.saturating_sub(1), place),
            (Self::Remove(_), Some(place)) => _ = workspace.bookmarks.remove(place),
            (Self::Recall(_), Some(place)) => Bookmark::clone(&all[place]).recall(workspace),
            (_, None) => {}
        }
    }
}

impl Bookmark {
    /// Of what is on screen.
    fn of(workspace: &Workspace, id: u32, name: String) -> Self {
        let mut looks = workspace.looks.clone();
        looks.retain(|&series, _| workspace.shows(series) || workspace.shows_fused(series));
        let series = || looks.keys().copied();
        Self {
            id,
            name,
            layout: workspace.layout,
            views: workspace.views.clone(),
            view_settings: workspace.view_settings.clone(),
            maximized: workspace.maximized,
            links: workspace.links,
            segments: series().flat_map(|id| workspace.segments_of(id)).map(|it| (it.id, it.visible)).collect(),
            surfaces: series().flat_map(|id| workspace.surfaces_of(id)).map(|it| (it.id, it.visible)).collect(),
            measurements: series().flat_map(|id| workspace.measurements.of(id)).map(|it| (it.id, it.visible)).collect(),
            looks,
        }
    }

    /// The series and the camera of the 3D view that it shows, if it shows one.
    pub fn space_view(&self) -> Option<(SeriesId, Camera)> {
        let shown = self.views.iter().enumerate().filter(|(index, _)| self.maximized.is_none_or(|it| it == *index));
        shown.filter_map(|(_, view)| view.series.zip(view.kind.camera())).next()
    }

    fn recall(self, workspace: &mut Workspace) {
        Self {
            layout: workspace.layout,
            views: workspace.views,
            view_settings: workspace.view_settings,
            maximized: workspace.maximized,
            links: workspace.links,
            ..
        } = self;
        for (id, visible) in self.measurements {
            let entry = workspace.measurements.get(id).map(|entry| Entry { visible, ..Entry::clone(entry) });
            entry.into_iter().for_each(|entry| workspace.apply(Command::Measurements(entries::Change::Set(entry))));
        }
        self.segments.into_iter().for_each(|(id, visible)| segments::Change::Visible(id, visible).apply(workspace));
        for (id, visible) in self.surfaces {
            workspace
                .surfaces
                .iter_mut()
                .filter(|surface| surface.id == id)
                .for_each(|surface| surface.visible = visible);
        }
        for (series, kept) in self.looks {
            // These are facts about the images, which may have become known since.
            workspace.looks.entry(series).and_modify(|now| {
                let (calibrations, scale) = (now.calibrations.clone(), now.scale.clone());
                let panorama = kept.panorama.clone().or_else(|| now.panorama.clone());
                *now = Look { calibrations, scale, panorama, ..Look::clone(&kept) }.into();
            });
        }
    }
}

impl Part for Vec<Arc<Bookmark>> {
    fn follow(&mut self, new_id: NewId) {
        self.retain_mut(|bookmark| {
            let mut followed = Bookmark::clone(bookmark);
            followed.views.follow(new_id);
            followed.looks.follow(new_id);
            if followed != **bookmark {
                *bookmark = followed.into();
            }
            bookmark.views.iter().any(|view| view.series.is_some())
        });
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        for bookmark in self {
            let mut rewritten = Bookmark { name: new_text(&bookmark.name), ..Bookmark::clone(bookmark) };
            rewritten.looks.rewrite_texts(new_text);
            if rewritten != **bookmark {
                *bookmark = rewritten.into();
            }
        }
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        check_range(self.len() <= MOST_BOOKMARKS, "the number of bookmarks")?;
        for bookmark in self {
            let Bookmark { layout, views, view_settings, maximized, looks, .. } = Arc::make_mut(bookmark);
            let has_looks = views.iter().filter_map(|view| view.series).all(|series| looks.contains_key(&series));
            check_range(has_looks && is_sound_layout(*layout, views.len(), *maximized, view_settings), "a bookmark")?;
            views.restore(saved)?;
            looks.restore(saved)?;
        }
        Ok(())
    }
}
