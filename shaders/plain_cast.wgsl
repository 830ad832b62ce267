// The plain ray caster, for one volume. It takes no shortcut, and so is the reference for the fast one.

#include ray_cast/pixel.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include plain/steps.wgsl
#instantiate plain/volume.wgsl group=1

fn trace_volumes(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    return march(line, stretch, jitter);
}
