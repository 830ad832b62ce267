// How the plain ray caster traverses and composites, for any number of volumes.

// Step `i` reaches from `phase + i * length` to the next. Jitter moves the boundaries, and the outer steps are cut to
// the span, so that opacity does not depend on the step.
struct Steps {
    span: Span,
    phase: f32,
    length: f32,
    count: i32,
}

fn traverse(span: Span, length: f32, jitter: f32) -> Steps {
    let phase = span.start - jitter * length;
    return Steps(span, phase, length, select(0, i32(ceil((span.end - phase) / length)), span.end > span.start));
}

// The distances at which a step starts and ends.
fn ends_of(steps: Steps, index: i32) -> vec2f {
    let ends = steps.phase + vec2f(vec2(index, index + 1)) * steps.length;
    return clamp(ends, vec2(steps.span.start), vec2(steps.span.end));
}

struct Composite {
    result: RayResult,
    // The largest share of the pixel that one step has.
    strongest: f32,
}

const EMPTY_COMPOSITE = Composite(EMPTY_RESULT, 0.0);

// Puts a step behind all before it. `matter` is its colour and its optical thickness.
fn composite_step(total: Composite, matter: vec4f, distance: f32) -> Composite {
    let front = total.result;
    let weight = front.transmittance * opacity_of(matter.a);
    let shown_at = select(front.distance, distance, weight > total.strongest);
    let result = RayResult(front.color + weight * matter.rgb, front.transmittance - weight, shown_at);
    return Composite(result, max(total.strongest, weight));
}
