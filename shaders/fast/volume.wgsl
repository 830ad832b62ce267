// One volume in the fast ray caster. plain/volume.wgsl gives the same picture without the shortcuts.

#include ray_cast/volume.wgsl
#include fast/traverse.wgsl
#include fast/composite.wgsl
#include fast/maximum.wgsl
#include fast/project.wgsl

// What the volume shows between two distances along a line.
fn $march(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    let span = $uncut_span(line);
    let ray = $ray_along(line, within(span, stretch), $scene.step_mm, jitter);
    let face = $cut_face(line, span, stretch);
    if ray.count <= 0.0 || face.transmittance == 0.0 {
        return face;
    }
    #if $MODE_COMPOSITE && $MIP_BLEND
    let result = $composite(ray, line, span);
    return mix_results(result, $project(ray), $scene.mip_share);
    #elif $MODE_COMPOSITE
    return $composite(ray, line, span);
    #elif $MODE_SURFACE
    return $first_surface(ray, line, span);
    #elif $MODE_PROJECTION
    return $project(ray);
    #else
    return EMPTY_RESULT;
    #endif
}
