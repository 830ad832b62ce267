// Copies a picture onto a viewport. With CROSSHAIR, it adds the three axes through a point, faint where hidden.

#include shared/screen.wgsl
#include shared/camera.wgsl

struct Overlay {
    camera: CameraUniform,
    colors: array<vec4f, 3>,
    axes: array<vec4f, 3>,
    point: vec3f,
    tick_mm: f32,
    low: vec3f,
    // Device pixels to a CSS pixel.
    density: f32,
    high: vec3f,
}

@group(0) @binding(0) var<uniform> overlay: Overlay;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var linear: sampler;

// How much of a pixel one axis covers, from where the pixel's line passes closest to it.
fn axis_coverage(line: Line, axis: i32, depth: f32) -> f32 {
    let along = overlay.axes[axis].xyz;
    let apart = cross(line.direction, along);
    let sine = max(length(apart), 1e-4);
    let offset = overlay.point - line.origin;
    let distance = dot(cross(offset, along), apart) / (sine * sine);
    let from_point_mm = dot(cross(offset, line.direction), apart) / (sine * sine);
    let px_mm = overlay.camera.pixel_size * overlay.density * mix(1.0, distance, overlay.camera.perspective);
    let off_axis_px = abs(dot(offset, apart)) / sine / px_mm;
    let off_tick_px = abs(from_point_mm - round(from_point_mm / overlay.tick_mm) * overlay.tick_mm) * sine / px_mm;
    let ticks_have_room = overlay.tick_mm * sine > 4.0 * px_mm;
    let off_px = min(off_axis_px, select(9.0, max(off_tick_px, off_axis_px - 2.0), ticks_have_room));

    let nearest = overlay.point + along * from_point_mm;
    let is_there = distance > 0.0 && sine > 0.02 && all(nearest >= overlay.low) && all(nearest <= overlay.high);
    let is_hidden = depth < 1.0 && distance > distance_of_depth(overlay.camera, line, depth) + px_mm;
    return saturate((0.5 - off_px) * overlay.density + 0.5) * select(0.85, 0.16, is_hidden) * f32(is_there);
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let texel = textureSampleLevel(picture, linear, screen.share, 0.0);
    var color = texel.rgb;
    #if CROSSHAIR
    let line = line_through(overlay.camera, screen.share);
    for (var axis = 0; axis < 3; axis++) {
        color = mix(color, overlay.colors[axis].rgb, axis_coverage(line, axis, texel.a));
    }
    #endif
    return vec4f(color, select(1.0, texel.a, KEEP_DEPTH));
}
