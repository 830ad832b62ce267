// What all rays of one pass share.

struct Frame {
    camera: CameraUniform,
    pass_index: u32,
    // 1 if any mesh or line has been drawn to the layers. At 0, they are a single clear texel.
    has_meshes: f32,
    // 1 if a pixel is to get its opacity, as a grey, in place of its colour.
    shows_opacity: f32,
}

@group(0) @binding(0) var<uniform> frame: Frame;

var<private> sample_count: f32;
