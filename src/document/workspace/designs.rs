//! The recipes of the synthetic volumes.

use std::collections::BTreeMap;

use tomolens_analysis::synthetic::Design;
use tomolens_core::ids::SeriesId;

use super::Workspace;
use super::part::{NewId, Part, Saved};

/// A series has its recipe from its start to its end, in every step of the history.
pub type Designs = BTreeMap<SeriesId, Design>;

/// Replaces a series' recipe.
#[derive(Debug, Clone, PartialEq)]
pub struct Change(pub SeriesId, pub Design);

impl Change {
    pub fn label(&self) -> &'static str {
        "design"
    }

    pub(super) fn apply(self, workspace: &mut Workspace) {
        let Self(series, design) = self;
        let may_resize = workspace.may_resize(series);
        if let Some(known) = workspace.designs.get_mut(&series)
            && design.check().is_ok()
            && (may_resize || design.size == known.size)
        {
            *known = design;
        }
    }
}

impl Part for Designs {
    fn follow(&mut self, new_id: NewId) {
        let designs = std::mem::take(self).into_iter();
        *self = designs.filter_map(|(series, design)| Some((new_id(series)?, design))).collect();
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        self.iter().try_for_each(|(&series, design)| {
            saved.grid_of(series)?;
            design.check().map_err(|error| error.to_string())
        })
    }
}
