//! Long work on volumes that the worker holds: what a kind of work is, and how a worker runs one.

use std::any::{Any, type_name};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use js_sys::Array;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::DedicatedWorkerGlobalScope;

use super::meshes;
use super::parcel::{Parcel, WithSlices, content, volume_of};
use crate::import::Slot;
use crate::mesh::Mesh;
use crate::shared::Shared;
use crate::volume::{Slice, Volume};

/// For a work that goes on from what another has left on the bench.
pub(super) const NOT_BEGUN: &str = "its work was never begun";

/// Each lane is a worker of its own, so that a long decimation never holds up a brush.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    Meshes,
    Voxels,
}

/// To be listed among its module's `KINDS`. The page asks for it with `Session::work`.
pub trait Work: Parcel {
    type Output: Parcel;
    const LANE: Lane = Lane::Voxels;

    /// Those that it holds, and that serde skips. They cross beside it.
    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        Vec::new()
    }

    /// `progress` takes the share that is done. The error is a clause for the user.
    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Self::Output, String>;
}

/// What a worker keeps from one work to the next. It is lost when work is cancelled, and after a long rest.
#[derive(Default)]
pub struct Bench {
    /// By the page's keys.
    held: BTreeMap<u32, Rc<Volume>>,
    arriving: BTreeMap<u32, Vec<(Slot, Slice)>>,
    given: Vec<u32>,
    kept: Vec<Box<dyn Any>>,
}

impl Bench {
    /// The one at this place among those that came with the work. It is the same `Rc` for as long as it is held.
    pub fn volume(&self, place: usize) -> Result<Rc<Volume>, String> {
        self.given.get(place).and_then(|key| self.held.get(key)).cloned().ok_or_else(|| "its series is closed".into())
    }

    /// The bench's one value of this type, such as a cache.
    pub fn kept<T: Any + Default>(&mut self) -> &mut T {
        if !self.kept.iter().any(|kept| kept.is::<T>()) {
            self.kept.push(Box::<T>::default());
        }
        self.kept.iter_mut().find_map(|kept| kept.downcast_mut()).expect("it was just added")
    }
}

type Run = fn(&Array, &mut Bench, &mut dyn FnMut(f32)) -> Result<Array, String>;

/// How to recognise one kind of work, and run it.
pub struct Kind(fn() -> &'static str, Run);

pub const fn kind<W: Work>() -> Kind {
    Kind(type_name::<W>, |message, bench, progress| {
        let mut work = W::unpack(message)?;
        for mesh in work.meshes().into_iter().rev() {
            *mesh = Parcel::unpack(message)?;
        }
        Ok(work.run(bench, progress)?.pack())
    })
}

/// With its meshes. `pause` is awaited while those are copied.
pub async fn packed(mut work: impl Work, pause: impl AsyncFn()) -> Array {
    let held: Vec<_> = work.meshes().into_iter().map(|mesh| mesh.clone()).collect();
    let message = work.pack();
    for mesh in held {
        meshes::attach(&message, &mesh, &pause).await;
    }
    message
}

const KINDS: [&[Kind]; 10] = [
    &[kind::<WithSlices<Hold>>()],
    super::measurements::KINDS,
    super::surfaces::KINDS,
    super::segments::KINDS,
    super::plans::KINDS,
    super::synthetic::KINDS,
    super::exchange::KINDS,
    super::study::KINDS,
    super::video::KINDS,
    super::workspace::KINDS,
];

thread_local!(static BENCH: RefCell<Bench> = RefCell::default());

/// Of a volume that arrives to be held under a key: that, and the keys of the others that are to stay.
#[derive(Serialize, Deserialize)]
pub struct Hold {
    pub key: u32,
    pub kept: Vec<u32>,
}

impl Work for WithSlices<Hold> {
    type Output = ();

    fn run(self, bench: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<(), String> {
        bench.held.retain(|key, _| self.0.kept.contains(key));
        bench.arriving.entry(self.0.key).or_default().extend(self.slices());
        Ok(())
    }
}

/// `parcels` are the work, then the info and grid of each volume among `keys` whose slices have just arrived.
pub fn perform(name: &str, keys: Vec<u32>, mut parcels: impl Iterator<Item = Array>) -> Result<Array, String> {
    let Kind(_, run) = KINDS.into_iter().flatten().find(|kind| kind.0() == name).ok_or(super::OTHER_VERSION)?;
    let work = parcels.next().ok_or(super::OTHER_VERSION)?;
    BENCH.with_borrow_mut(|bench| {
        if !keys.is_empty() {
            bench.held.retain(|key, _| keys.contains(key));
        }
        for &key in &keys {
            if let std::collections::btree_map::Entry::Vacant(place) = bench.held.entry(key) {
                let (info, grid) = content(&parcels.next().ok_or(super::OTHER_VERSION)?)?;
                place.insert(Rc::new(volume_of(info, grid, bench.arriving.remove(&key).unwrap_or_default())?));
            }
        }
        bench.given = keys;
        let (scope, mut told) = (js_sys::global().unchecked_into::<DedicatedWorkerGlobalScope>(), 0.0);
        run(&work, bench, &mut |share| {
            if (share - told).abs() >= 0.01 {
                told = share;
                _ = scope.post_message(&share.into());
            }
        })
    })
}
