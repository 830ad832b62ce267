// The plain ray caster, for one volume. It takes no shortcut, and so is the reference for the fast one.

#include ray_cast/pixel.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include plain/steps.wgsl
#instantiate plain/volume.wgsl group=1

fn trace_volumes(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    return march(line, stretch, jitter);
}

// The steps of the ray through the target's middle, one in each texel: the distance, or -1 beyond the last; the value;
// the opacity; and the lit colour's three bytes.
@fragment
fn steps_of_ray(screen: Screen) -> @location(0) vec4u {
    let line = line_through(frame.camera, vec2f(0.5));
    let steps = traverse(uncut_span(line), scene.step_mm, 0.0);
    let index = i32(screen.px.x) + i32(screen.px.y) * i32(round(frame.camera.extent.x / frame.camera.pixel_size));
    let ends = ends_of(steps, index);
    let matter = matter_between(line, steps.span, ends);
    let distance = select(-1.0, middle(ends), index < steps.count);
    let bytes = vec3u(saturate(matter.rgb) * 255.0 + 0.5) << vec3u(16u, 8u, 0u);
    let numbers = vec3f(distance, sample_between(line, ends).value, opacity_of(matter.a));
    return vec4u(bitcast<vec3u>(numbers), bytes.r | bytes.g | bytes.b);
}
