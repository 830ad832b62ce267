//! What follows from a path's points: its curve, the ribbons of its curved views, and its lumen.

use std::collections::BTreeMap;

use derive_new::new;
use glam::DVec3;
use tomolens_analysis::path::{Contrast, Lumen, Profile};
use tomolens_core::shared::Shared;
use tomolens_core::view::{Curve, Ribbon, Unfolding};
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::{Course, Path, PathView};
use tomolens_work::path::{MeasureLumen, MeasuredLumen};

use crate::document::Document;
use crate::features::Feature;
use crate::jobs::Cached;
use crate::library::Library;
use crate::reactive::*;

/// More curved views than this are seldom on screen.
const MOST_RIBBONS: usize = 8;

/// Why a path has no figures of a lumen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoLumen {
    Pending,
    NotFound,
    SegmentDeleted,
    IsArch,
}

impl NoLumen {
    pub fn text(self) -> &'static str {
        match self {
            Self::Pending => "Measuring the lumen…",
            Self::NotFound => "No lumen is measured, as most of this path lies in no vessel or airway.",
            Self::SegmentDeleted => "No lumen is measured, as the segment that this path follows is deleted.",
            Self::IsArch => "",
        }
    }
}

/// By a path's id: the last value, with what it was made from.
type Kept<K, V> = Local<RefCell<BTreeMap<u32, (K, Shared<V>)>>>;
/// With its curve, its turn and its width.
type KeptRibbon = ((Shared<Curve>, Unfolding, [f64; 2]), Shared<Ribbon>);

#[derive(new)]
pub struct PathGeometry {
    document: &'static Document,
    library: &'static Library,
    lumens: Cached<u32, MeasureLumen>,
    #[new(default)]
    curves: Kept<Vec<DVec3>, Curve>,
    #[new(default)]
    profiles: Kept<(Shared<Lumen>, Vec<Vec<DVec3>>), Profile>,
    #[new(default)]
    ribbons: Local<RefCell<Vec<KeptRibbon>>>,
}

fn kept<K: PartialEq, V>(all: &Kept<K, V>, id: u32, key: K, make: impl FnOnce(&K) -> Option<V>) -> Option<Shared<V>> {
    let mut all = all.borrow_mut();
    if all.get(&id).is_none_or(|(known, _)| *known != key) {
        let value = Shared::new(make(&key)?);
        all.insert(id, (key, value));
    }
    all.get(&id).map(|(_, value)| value.clone())
}

impl PathGeometry {
    pub fn curve(&self, entry: &Entry<Path>) -> Option<Shared<Curve>> {
        kept(&self.curves, entry.id, entry.content.points.clone(), |points| Curve::through(points))
    }

    /// `None` unless the view is a curved one.
    pub(crate) fn ribbon(&self, curve: &Shared<Curve>, view: &PathView) -> Option<Shared<Ribbon>> {
        let (unfolding, mut ribbons) = (view.kind.unfolding()?, self.ribbons.borrow_mut());
        let key = (curve.clone(), unfolding, [view.turn_degrees, view.width_mm]);
        let known = ribbons.extract_if(.., |(known, _)| *known == key).next().map(|(_, ribbon)| ribbon);
        let ribbon =
            known.unwrap_or_else(|| Shared::new(Ribbon::along(curve, unfolding, view.turn_degrees, view.width_mm)));
        ribbons.insert(0, (key, ribbon.clone()));
        ribbons.truncate(MOST_RIBBONS);
        Some(ribbon)
    }

    fn measured(&'static self, Entry { id, series, content, .. }: &Entry<Path>) -> Result<MeasuredLumen, NoLumen> {
        let segment = match content.course {
            Course::DentalArch => return Err(NoLumen::IsArch),
            Course::Lumen => None,
            Course::Segment(own) => {
                let mask = self.document.with(|it| Some(it.planned_segment(*series, Some(own))?.mask.clone()));
                Some(mask.ok_or(NoLumen::SegmentDeleted)?)
            }
        };
        let volume = self.library.get(*series).ok_or(NoLumen::NotFound)?.volume;
        let work = MeasureLumen { points: content.points.clone(), phase: content.phase, segment };
        self.lumens.get(*id, &volume, work).ok_or(NoLumen::Pending)
    }

    /// A worker measures it, and the running effect is told when that is done.
    pub fn profile(&'static self, entry: &Entry<Path>) -> Result<Shared<Profile>, NoLumen> {
        let (lumen, curve) = self.measured(entry)?.lumen.zip(self.curve(entry)).ok_or(NoLumen::NotFound)?;
        let make = |(lumen, outlines): &(Shared<Lumen>, Vec<_>)| Some(Profile::new(&curve, lumen, outlines));
        kept(&self.profiles, entry.id, (lumen, entry.content.outlines.clone()), make).ok_or(NoLumen::NotFound)
    }

    /// The values of its lumen and of the wall.
    pub fn contrast(&'static self, entry: &Entry<Path>) -> Result<Contrast, NoLumen> {
        self.measured(entry)?.contrast.ok_or(NoLumen::NotFound)
    }
}

impl Feature for PathGeometry {
    fn release(&'static self) {
        self.lumens.retain(|volume| self.library.is_open(volume));
        self.profiles.borrow_mut().clear();
    }
}
