// The layout of a volume's uniform and of its lookup tables.

struct Region {
    // The lowest and highest value, then the lowest and highest gradient magnitude.
    bounds: vec4f,
    matter: vec4f,
}

struct Scene {
    material: Material,
    // Normal and offset of the plane beyond which the volume is cut away.
    clip: vec4f,
    crop_min: vec3f,
    step_mm: f32,
    crop_max: vec3f,
    // A ray stops when its transmittance falls below this.
    min_transmittance: f32,
    light_offset: vec3f,
    depth_cue: f32,
    planes_point: vec3f,
    threshold: f32,
    // Not a matrix, whose packing WebKit has got wrong.
    planes_normals: array<vec4f, 3>,
    matter_axis: vec2f,
    ramp_axis: vec2f,
    projection_axis: vec2f,
    gradient_axis: vec2f,
    // The values below and above which a projection's colour no longer changes.
    projection_span: vec2f,
    // The values outside which there is no matter.
    visible_span: vec2f,
    // The depths of the volume's front and back.
    cue_span_mm: vec2f,
    // The gradient magnitude below which shading fades out. It is above zero.
    least_gradient: f32,
    mip_share: f32,
    voxel_mm: f32,
    // Cells along the side of a block.
    block_side: f32,
    // What a value must exceed to be a ray's extreme. For a minimum, both are negated.
    least_extreme: f32,
    // Whether a ray may meet no shown voxel, and then show nothing.
    may_miss: u32,
    // The step from one voxel to the next in `marks`, which may be coarser than the volume.
    marks_texel: vec3f,
    is_vessel_first_maximum: u32,
    // In voxels: how far apart the masks' texels are.
    border_step: vec3f,
    // The least value that the levels of peaks cover, and one over their span.
    peak_axis: vec2f,
    regions: array<Region, 8>,
    // For each label: its table's axis, and the value at which its matter ends.
    labels: array<vec4f, 129>,
}

const RAMP_ROW = 1;
const PROJECTION_ROW = 2;
const GRADIENT_ROW = 3;
const SUM_ROW = 4;
const SUM_REMAINDER_ROW = 5;
// Then one for each label, from 1 on.
