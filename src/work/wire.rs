//! How values cross to a worker and back: as postcard bytes, with what is bulky beside them.

use serde::Serialize;
use serde::de::DeserializeOwned;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Grid, Info, Slice, Volume};
use tomolens_formats::import::Slot;

use crate::{File, Host, WorkError};

#[derive(Clone, Default)]
pub struct Message {
    pub content: Vec<u8>,
    pub files: Vec<File>,
    pub slices: Vec<(Slot, Slice)>,
    pub meshes: Vec<Shared<Mesh>>,
}

/// Whatever serde can write is one. The wrappers below add files, slices or a mesh, which serde would copy.
pub trait Wire: Sized {
    fn pack(self) -> Message;

    /// Takes its own parts out of the message.
    fn unpack(message: &mut Message) -> Result<Self, WorkError>;
}

impl<T: Serialize + DeserializeOwned> Wire for T {
    fn pack(self) -> Message {
        let content = postcard::to_allocvec(&self).expect("messages hold only what postcard can write");
        Message { content, ..Message::default() }
    }

    fn unpack(message: &mut Message) -> Result<Self, WorkError> {
        postcard::from_bytes(&message.content).map_err(|_| WorkError::OtherVersion)
    }
}

pub struct WithFiles<T>(pub T, pub Vec<File>);

impl<T> WithFiles<T> {
    pub fn one(value: T, file: File) -> Self {
        Self(value, vec![file])
    }

    pub fn file(&self) -> Result<&File, WorkError> {
        self.1.first().ok_or_else(|| WorkError::unreadable("its file is no longer at hand"))
    }
}

impl<T: Wire> Wire for WithFiles<T> {
    fn pack(self) -> Message {
        Message { files: self.1, ..self.0.pack() }
    }

    fn unpack(message: &mut Message) -> Result<Self, WorkError> {
        Ok(Self(T::unpack(message)?, std::mem::take(&mut message.files)))
    }
}

pub struct WithSlices<T>(pub T, pub Vec<(Slot, Slice)>);

impl<T> WithSlices<T> {
    /// For an output whose slices the work has [delivered](crate::Host::deliver). They arrive in it.
    pub(crate) fn delivered(value: T) -> Self {
        Self(value, Vec::new())
    }
}

impl<T: Wire> Wire for WithSlices<T> {
    fn pack(self) -> Message {
        Message { slices: self.1, ..self.0.pack() }
    }

    fn unpack(message: &mut Message) -> Result<Self, WorkError> {
        Ok(Self(T::unpack(message)?, std::mem::take(&mut message.slices)))
    }
}

pub struct WithMesh<T>(pub T, pub Shared<Mesh>);

impl<T: Wire> Wire for WithMesh<T> {
    fn pack(self) -> Message {
        Message { meshes: vec![self.1], ..self.0.pack() }
    }

    fn unpack(message: &mut Message) -> Result<Self, WorkError> {
        Ok(Self(T::unpack(message)?, message.meshes.pop().ok_or(WorkError::OtherVersion)?))
    }
}

/// A volume as it crosses, with its slices in the order of [`slices_of`].
pub struct Voxels(pub(crate) WithSlices<(Info, Grid)>);

impl Voxels {
    pub(crate) fn deliver(volume: &Volume, host: &dyn Host) -> Self {
        slices_of(volume).for_each(|(slot, slice)| host.deliver(slot, slice));
        Self(WithSlices::delivered((volume.info.clone(), volume.grid().clone())))
    }

    pub fn into_volume(self) -> Result<Volume, WorkError> {
        let (WithSlices((info, grid), slices), mut phases) = (self.0, Vec::new());
        for (slot, slice) in slices {
            phases.resize_with(slot.phase + 1, Vec::new);
            phases[slot.phase].push(slice);
        }
        Volume::new(info, grid, phases).map_err(WorkError::unreadable)
    }
}

impl Wire for Voxels {
    fn pack(self) -> Message {
        self.0.pack()
    }

    fn unpack(message: &mut Message) -> Result<Self, WorkError> {
        Wire::unpack(message).map(Self)
    }
}

/// Of all phases, in their order.
pub fn slices_of(volume: &Volume) -> impl Iterator<Item = (Slot, &Slice)> {
    let of_phase =
        |phase| (0..).zip(volume.nearest_phase(phase).slices).map(move |(slice, it)| (Slot { phase, slice }, it));
    (0..volume.phase_count()).flat_map(of_phase)
}
