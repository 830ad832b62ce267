//! What files draw over a series.

use tomolens_core::volume::Marking;

use super::{Library, OpenSeries};

impl Library {
    /// Also those that the user has switched off. Shutters come first, as the others show on them.
    pub fn all_markings(&self, series: &OpenSeries) -> Vec<Marking> {
        let mut all = self.redaction.shown_info(series.id, &series.volume.info).markings.to_vec();
        all.sort_by_key(|it| !it.drawing.is_shutter());
        all
    }

    pub fn markings(&self, series: &OpenSeries) -> Vec<Marking> {
        let (hidden, mut all) = (series.look.hidden, self.all_markings(series));
        all.retain(|it| if it.drawing.is_shutter() { !hidden.shutters } else { !hidden.drawings });
        all
    }
}
