//! The last result of a stage, with the setting that gave it.

use std::convert::Infallible;
use std::sync::Arc;

use tomolens_core::volume::Grid;

use crate::surface::extract::Field;
use crate::surface::mesh::Mesh;

/// For each of the two filters. Slices beyond this are filtered again when they are needed.
const MOST_KEPT_VOXELS: usize = 80 << 20;

pub struct KeptSlices<K> {
    key: Option<K>,
    slices: Vec<Option<Vec<f32>>>,
    voxel_count: usize,
}

impl<K> Default for KeptSlices<K> {
    fn default() -> Self {
        Self { key: None, slices: Vec::new(), voxel_count: 0 }
    }
}

impl<K: PartialEq> KeptSlices<K> {
    /// `field`, which is asked only for the slices that it has not given under this key before.
    pub fn of<F: Field>(&mut self, key: K, field: F) -> Keeping<'_, K, F> {
        if self.key.as_ref() != Some(&key) {
            *self = Self { key: Some(key), slices: vec![None; field.grid().size()[2]], voxel_count: 0 };
        }
        Keeping { kept: self, field }
    }
}

pub struct Keeping<'a, K, F> {
    kept: &'a mut KeptSlices<K>,
    field: F,
}

impl<K, F: Field> Field for Keeping<'_, K, F> {
    fn grid(&self) -> &Grid {
        self.field.grid()
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        if let Some(kept) = &self.kept.slices[slice] {
            return values.copy_from_slice(kept);
        }
        self.field.write_slice(slice, values);
        if self.kept.voxel_count + values.len() <= MOST_KEPT_VOXELS {
            self.kept.voxel_count += values.len();
            self.kept.slices[slice] = Some(values.to_vec());
        }
    }
}

/// A stage from mesh to mesh: its input, setting and output.
pub struct KeptMesh<S>(Option<(Arc<Mesh>, S, Arc<Mesh>)>);

impl<S> Default for KeptMesh<S> {
    fn default() -> Self {
        Self(None)
    }
}

impl<S: PartialEq + Copy> KeptMesh<S> {
    /// Without a setting, the stage is off and passes its input on.
    pub fn after(&mut self, input: Arc<Mesh>, setting: Option<S>, run: impl FnOnce(&Mesh, S) -> Mesh) -> Arc<Mesh> {
        let Ok(output) = self.try_after(input, setting, |mesh, setting| Ok::<_, Infallible>(run(mesh, setting)));
        output
    }

    pub fn try_after<E>(
        &mut self,
        input: Arc<Mesh>,
        setting: Option<S>,
        run: impl FnOnce(&Mesh, S) -> Result<Mesh, E>,
    ) -> Result<Arc<Mesh>, E> {
        self.0.take_if(|(from, with, _)| !Arc::ptr_eq(from, &input) || setting.is_some_and(|it| it != *with));
        let Some(setting) = setting else { return Ok(input) };
        let output = match self.0.take() {
            Some((.., output)) => output,
            None => Arc::new(run(&input, setting)?),
        };
        self.0 = Some((input, setting, Arc::clone(&output)));
        Ok(output)
    }
}
