// Parts of a line. Nothing here reads a volume, so all volumes share it.

// Distances along a line, in millimetres.
struct Span {
    start: f32,
    end: f32,
    // The normal, in patient space, of the face through which the line enters; zero if it starts inside.
    face: vec3f,
    starts_on_cut: bool,
}

// One step of a ray. Its middle and its ends are in voxels.
struct Sample {
    position: vec3f,
    front: vec3f,
    back: vec3f,
    // That at the middle.
    value: f32,
}

fn middle(ends: vec2f) -> f32 {
    return (ends.x + ends.y) * 0.5;
}

fn nonzero(direction: vec3f) -> vec3f {
    return select(direction, vec3f(1e-12), abs(direction) < vec3f(1e-12));
}

// `face` is the axis of entry, in the box's own space.
fn span_in_box(origin: vec3f, direction: vec3f, low: vec3f, high: vec3f) -> Span {
    let to_low = (low - origin) / nonzero(direction);
    let to_high = (high - origin) / nonzero(direction);
    let entries = min(to_low, to_high);
    let exits = max(to_low, to_high);
    let start = max(max(entries.x, entries.y), max(entries.z, 0.0));
    return Span(start, min(min(exits.x, exits.y), exits.z), vec3f(entries == vec3f(start)), false);
}

fn cut(span: Span, kept: Span) -> Span {
    let end = min(span.end, kept.end);
    if kept.start > span.start {
        return Span(kept.start, end, kept.face, true);
    }
    return Span(span.start, end, span.face, span.starts_on_cut);
}

// The part of a span that lies between two distances.
fn within(span: Span, stretch: vec2f) -> Span {
    return Span(max(span.start, stretch.x), min(span.end, stretch.y), span.face, span.starts_on_cut);
}
