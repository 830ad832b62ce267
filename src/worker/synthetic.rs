//! Work that makes synthetic volumes, judges their surfaces, and prepares lessons in marching cubes.

use serde::{Deserialize, Serialize};

use super::Work;
use super::work::{Bench, Kind, kind};
use crate::extract::{Lesson, Settings, Without};
use crate::mesh::Mesh;
use crate::segment::Mask;
use crate::shared::Shared;
use crate::synthetic::{Accuracy, Design, Phantom};
use crate::view::Bounds;
use crate::volume::Volume;

pub const KINDS: &[Kind] = &[kind::<Design>(), kind::<Judge>(), kind::<Teach>()];

impl Work for Design {
    type Output = Volume;

    fn run(self, _bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Volume, String> {
        self.volume(progress).map_err(|error| error.to_string())
    }
}

/// A lesson on the one volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Teach {
    pub phase: usize,
    pub settings: Settings,
    pub left_out: Option<Mask>,
    pub cells_across: usize,
    pub body: Bounds,
}

impl Work for Teach {
    type Output = Lesson;

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Lesson, String> {
        let volume = bench.volume(0)?;
        let left_out = self.left_out.unwrap_or_default();
        let field = Without::new(volume.nearest_phase(self.phase), &left_out, &self.settings);
        Lesson::coarse(field, &self.settings, (self.cells_across, self.body), progress)
            .map_err(|error| error.to_string())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Judge(#[serde(skip)] pub Shared<Mesh>, pub Phantom);

impl Work for Judge {
    type Output = Option<Accuracy>;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        vec![&mut self.0]
    }

    fn run(self, _bench: &mut Bench, _progress: &mut dyn FnMut(f32)) -> Result<Option<Accuracy>, String> {
        Ok(Accuracy::of(&self.0, self.1))
    }
}
