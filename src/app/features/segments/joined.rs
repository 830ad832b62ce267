//! Masks that are made from others, kept for as long as those stay the same.

use std::collections::BTreeMap;

use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_document::workspace::segments::SegmentId;

use crate::reactive::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Purpose {
    Search,
    Unseen,
    Level,
    Rest(SegmentId),
    /// Of the segments that look like this one.
    Alike(SegmentId),
}

/// The lists of masks that one is made from.
pub(super) type Terms = [Vec<Mask>; 2];
type Joined = (Terms, Option<Mask>);

/// They are asked for before every frame, and joining masks takes longer than that.
#[derive(Default)]
pub(super) struct JoinedMasks(RefCell<BTreeMap<(SeriesId, Purpose), Joined>>);

impl JoinedMasks {
    pub fn get(
        &self,
        key: (SeriesId, Purpose),
        terms: Terms,
        join: impl FnOnce(&Terms) -> Option<Mask>,
    ) -> Option<Mask> {
        let mut all = self.0.borrow_mut();
        if all.get(&key).is_none_or(|(known, _)| *known != terms) {
            let joined = join(&terms);
            all.insert(key, (terms, joined));
        }
        all.get(&key)?.1.clone()
    }

    pub fn clear(&self) {
        self.0.take();
    }
}

pub(super) fn union<'a>(masks: impl IntoIterator<Item = &'a Mask>) -> Option<Mask> {
    masks.into_iter().cloned().reduce(|all, mask| all.union(&mask))
}
