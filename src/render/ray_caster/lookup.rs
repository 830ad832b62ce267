//! What a ray looks up besides the volume: the tables of colours.

use glam::{Vec2, Vec4};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Ramp, TABLE_LENGTH, Table, Transfer};
use tomolens_core::view::{Classification, Mode, Rendering, Sampling};
use tomolens_core::volume::ValueRange;
use wgpu::TextureFormat;

use super::block_map::{BlockMap, BlockMapKey, VisibleRanges};
use super::prepare::{Field, Filter};
use crate::masks::{Masks, Roles};
use crate::resources::Texture;
use crate::{Gpu, Layer, VolumeTexture};

const FIRST_OWN_ROW: u32 = 6;
/// The optical thickness of one voxel of faint matter. A long step of three then hides at most a 16th.
const FAINT_THICKNESS: f32 = 1.0 / 48.0;
/// The least share of a table's values that must be faint for long steps to be used. With fewer, as at the foot of a
/// ramp, finding the faint blocks costs more than it saves.
const LEAST_FAINT_SHARE: f32 = 0.25;

#[derive(PartialEq)]
pub struct LookupKey {
    texture: Shared<VolumeTexture>,
    filter: Option<Filter>,
    transfer: Transfer,
    ramp: Option<Ramp>,
    mode: Mode,
    blends_mip: bool,
    threshold: f32,
    density: f32,
    voxel_mm: f32,
    project_through_transfer: bool,
    preintegrated: bool,
    tricubic: bool,
    roles: Roles,
}

impl LookupKey {
    pub fn new(layer: &Layer, rendering: &Rendering, field: &Field, roles: Roles) -> Self {
        Self {
            texture: layer.texture.clone(),
            filter: field.filter.clone(),
            transfer: layer.transfer.clone(),
            ramp: layer.ramp.clone(),
            mode: rendering.mode,
            blends_mip: rendering.blends_mip(),
            threshold: rendering.threshold,
            density: rendering.density,
            voxel_mm: layer.voxel_mm(),
            project_through_transfer: rendering.project_through_transfer,
            preintegrated: rendering.classification == Classification::Preintegrated,
            tricubic: rendering.sampling == Sampling::Tricubic,
            roles,
        }
    }
}

pub struct Lookup {
    /// Rows of matter, ramp, projection, gradient factor, the two parts of the running sums, and each label's matter.
    pub tables: Texture,
    /// For each of the first four rows: the first entry's value, and the entries per unit of value.
    pub axes: [Vec2; 4],
    /// For each label: its axis, and the value at which its matter ends.
    pub labels: Vec<Vec4>,
    /// Of all that rays sample.
    pub values: ValueRange,
    pub projection_span: ValueRange,
    pub visible_span: ValueRange,
    pub has_faint_blocks: bool,
}

impl Lookup {
    /// Also brings the map of blocks up to date, as that follows from the tables.
    pub fn new(gpu: &Gpu, key: &LookupKey, blocks: &mut BlockMap, masks: Option<&Masks>) -> Self {
        let values = blocks.follow(&key.texture, &key.filter, key.tricubic);

        let matter_of = |transfer| {
            let mut matter = Table::of_matter(transfer, values);
            matter.entries.iter_mut().for_each(|entry| entry[3] *= key.density);
            matter
        };
        let (matter, own_matters) =
            (matter_of(&key.transfer), key.roles.transfers.iter().map(matter_of).collect::<Vec<_>>());
        let ramp = key.ramp.as_ref().map(|ramp| ramp.table(values));
        let projection = ramp.clone().filter(|_| !key.project_through_transfer);
        let projection = projection.unwrap_or_else(|| Table::of_projection(&key.transfer, values));
        let rows =
            [&matter, ramp.as_ref().unwrap_or(&projection), &projection, &Table::of_gradient_factor(&key.transfer)];
        // The running sums need every bit.
        let is_half = gpu.policy.has_half_texels && !key.preintegrated;
        let format = if is_half { TextureFormat::Rgba16Float } else { TextureFormat::Rgba32Float };
        let tables = gpu.image([TABLE_LENGTH, FIRST_OWN_ROW as usize + own_matters.len()], format);
        let sums = key.preintegrated.then(|| matter.running_sums());
        for (row, entries) in (0..).zip(rows.iter().map(|table| &table.entries).chain(sums.iter().flatten())) {
            tables.write_floats(gpu, [row, 0], entries);
        }
        (FIRST_OWN_ROW..).zip(&own_matters).for_each(|(row, table)| tables.write_floats(gpu, [row, 0], &table.entries));

        let own_span = own_matters.iter().map(Table::visible_span).reduce(ValueRange::union);
        let regions =
            key.transfer.regions.iter().map(|region| ValueRange { min: region.values[0], max: region.values[1] });
        let visible = match key.mode {
            Mode::Composite => {
                let [anywhere, dense] = [0.0, FAINT_THICKNESS / key.voxel_mm]
                    .map(|floor| Vec::from_iter(matter.spans_above(floor).chain(regions.clone())));
                let has_faint = share_of(matter.span, &anywhere) - share_of(matter.span, &dense) >= LEAST_FAINT_SHARE;
                Some(VisibleRanges { anywhere, dense: has_faint.then_some(dense), labelled: own_span })
            }
            Mode::ClosestVessel | Mode::Surface => Some(VisibleRanges {
                anywhere: vec![ValueRange { min: key.threshold, max: f32::MAX }],
                dense: None,
                labelled: None,
            }),
            Mode::Mip | Mode::Minip | Mode::Average => None,
        };
        let sign = match key.mode {
            Mode::Minip => Some(-1.0),
            mode => (mode == Mode::Mip || key.blends_mip).then_some(1.0),
        };
        let has_faint_blocks = visible.as_ref().is_some_and(|visible| visible.dense.is_some());
        blocks.update(gpu, BlockMapKey { visible, sign, values, roles: key.roles.clone() }, masks);

        let axis_of = |table: &Table| Vec2::new(table.span.min, table.entries_per_value());
        let axes = rows.map(axis_of);
        // Matter that never ends, as in a segment of one colour, is lit by its mask alone.
        let far_below = values.min - 20.0 * values.span().max(1.0);
        let label_of = |table: &Table| axis_of(table).extend(table.visible_span().min.max(far_below)).extend(0.0);
        let labels = std::iter::once(&matter).chain(&own_matters).map(label_of).collect();
        let visible_span = regions.chain(own_span).fold(matter.visible_span(), ValueRange::union);
        Self { tables, axes, labels, values, projection_span: projection.span, visible_span, has_faint_blocks }
    }
}

fn share_of(values: ValueRange, spans: &[ValueRange]) -> f32 {
    let within = |span: &ValueRange| (span.max.min(values.max) - span.min.max(values.min)).max(0.0);
    spans.iter().map(within).sum::<f32>() / values.span()
}
