// The plain ray caster, for two volumes.

#include ray_cast/pixel.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include plain/steps.wgsl
#instantiate plain/volume.wgsl group=1
#instantiate plain/volume.wgsl prefix=second_ group=2
#include ray_cast/pair.wgsl

fn composite_interleaved(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    let span = uncut_span(line);
    let other_span = second_uncut_span(line);
    let both = within(around(span, other_span), stretch);
    let steps = traverse(both, scene.step_mm, fract(both.start / scene.step_mm + jitter));
    var total = EMPTY_COMPOSITE;
    for (var index = 0; index < steps.count; index++) {
        let ends = ends_of(steps, index);
        let first = matter_between(line, span, ends);
        let second = second_matter_between(line, other_span, ends);
        // The optical thicknesses add, and each volume contributes colour in proportion to its own.
        let thickness = first.a + second.a;
        let color = mix(first.rgb, second.rgb, second.a / max(thickness, 1e-30));
        total = composite_step(total, vec4f(color, thickness), middle(ends));
    }
    return total.result;
}

// An empty span may lie anywhere, and so must not count.
fn around(first: Span, second: Span) -> Span {
    if first.end <= first.start {
        return second;
    } else if second.end <= second.start {
        return first;
    }
    return Span(min(first.start, second.start), max(first.end, second.end), vec3f(0.0), false);
}
