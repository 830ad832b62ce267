// Which stretch of a line counts, how it is divided into segments, and which of those can be skipped.
// The inner loops test at their ends: rays in lockstep would else pass once more through a body that none of them needs.
// Such a test may use no `let` of its own loop, which naga mistranslates for WebGL2.

// Distances along a line, in millimetres.
struct Span {
    start: f32,
    end: f32,
    // The normal, in patient space, of the face through which the line enters; zero if it starts inside.
    face: vec3f,
    starts_on_cut: bool,
}

// Segment `i` reaches from `phase + i * step` to the next, cut to the span. Jitter moves the joints, and the
// segments still cover the span exactly, so that opacity does not depend on the step.
struct Ray {
    // In voxels, and voxels per millimetre.
    origin: vec3f,
    direction: vec3f,
    start: f32,
    end: f32,
    phase: f32,
    step: f32,
    count: f32,
    // The rest serves the inner loops. In it, a place on the ray is counted in segments, and is whole at their middles.
    // The places of the ray's ends, and of the middles of its outer segments, which are cut short.
    ends: vec2f,
    outer_middles: vec2f,
    // Place 0, and the way to place 1, in the volume's texture and in blocks.
    first_texel: vec3f,
    texel_step: vec3f,
    first_block: vec3f,
    block_step: vec3f,
    // Along each axis: the place at which the ray enters block 0, and the places from one block to the next.
    first_wall: vec3f,
    wall_step: vec3f,
    wall_gap: vec3f,
    block_texel: vec3f,
    // Of the uniforms, which a driver may else read anew for each sample.
    value_scale: f32,
    matter_axis: vec2f,
}

// For the inner loops. Unlike `min` and `max`, these need not look for what is not a number.
fn lesser(a: f32, b: f32) -> f32 {
    return select(a, b, b < a);
}

fn greater(a: f32, b: f32) -> f32 {
    return select(a, b, b > a);
}

fn nonzero(direction: vec3f) -> vec3f {
    return select(direction, vec3f(1e-12), abs(direction) < vec3f(1e-12));
}

fn voxel_on(line: Line, distance: f32) -> vec3f {
    return (field.voxel_from_patient * vec4f(line.origin + line.direction * distance, 1.0)).xyz;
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

fn span_in_volume(line: Line) -> Span {
    let direction = (field.voxel_from_patient * vec4f(line.direction, 0.0)).xyz;
    var span = span_in_box(voxel_on(line, 0.0), direction, vec3f(-0.5), field.size - 0.5);
    span.face = (vec4f(span.face, 0.0) * field.voxel_from_patient).xyz;
    return span;
}

fn cut(span: Span, kept: Span) -> Span {
    let end = min(span.end, kept.end);
    if kept.start > span.start {
        return Span(kept.start, end, kept.face, true);
    }
    return Span(span.start, end, span.face, span.starts_on_cut);
}

fn uncut_span(line: Line) -> Span {
    var span = span_in_volume(line);
    // Without a crop box or a clip plane, the scene has ones that cut nothing.
    if CUTS_AND_CUES {
        span = cut(span, span_in_box(line.origin, line.direction, scene.crop_min, scene.crop_max));
        let climb = nonzero(vec3f(dot(line.direction, scene.clip.xyz))).x;
        let crossing = (scene.clip.w - dot(line.origin, scene.clip.xyz)) / climb;
        span = cut(span, Span(select(0.0, crossing, climb < 0.0), select(crossing, NOWHERE, climb < 0.0), scene.clip.xyz, true));
    }
    return span;
}

// The part of a span that lies between two distances.
fn within(span: Span, stretch: vec2f) -> Span {
    return Span(max(span.start, stretch.x), min(span.end, stretch.y), span.face, span.starts_on_cut);
}

fn ray_along(line: Line, span: Span, step: f32, jitter: f32) -> Ray {
    let direction = (field.voxel_from_patient * vec4f(line.direction, 0.0)).xyz;
    let phase = span.start - jitter * step;
    let count = select(0.0, ceil((span.end - phase) / step), span.end > span.start);
    let origin = voxel_on(line, 0.0);
    let ends = (vec2f(span.start, span.end) - phase) / step - 0.5;
    let outer_middles = (ends + vec2f(min(0.5, ends.y), max(count - 1.5, ends.x))) / 2.0;
    let first = origin + direction * (phase + step / 2.0);
    let first_block = (first + 1.0) / scene.block_side;
    let block_step = nonzero(direction * step / scene.block_side);
    let wall_step = 1.0 / block_step;
    return Ray(
        origin, direction, span.start, span.end, phase, step, count, ends, outer_middles,
        (first + 0.5) * field.texel, direction * step * field.texel, first_block, block_step,
        min(wall_step, vec3f(0.0)) - first_block * wall_step, wall_step, abs(wall_step),
        1.0 / (floor((field.size + 0.5) / scene.block_side) + 1.0), field.value_scale, scene.matter_axis,
    );
}

fn position_at(ray: Ray, distance: f32) -> vec3f {
    return ray.origin + ray.direction * distance;
}

fn distance_at(ray: Ray, place: f32) -> f32 {
    return ray.phase + (place + 0.5) * ray.step;
}

// The places at which a segment starts and ends.
fn places_of(ray: Ray, index: f32) -> vec2f {
    let whole = index + vec2f(-0.5, 0.5);
    return select(whole, ray.ends, vec2((whole.x < ray.ends.x), (whole.y > ray.ends.y)));
}

// The distances at which it does.
fn segment(ray: Ray, index: f32) -> vec2f {
    return ray.phase + (places_of(ray, index) + 0.5) * ray.step;
}

fn middle(ends: vec2f) -> f32 {
    return (ends.x + ends.y) * 0.5;
}

// A segment's middle.
fn place_of(ray: Ray, index: f32) -> f32 {
    return lesser(greater(index, ray.outer_middles.x), ray.outer_middles.y);
}

fn value_on(ray: Ray, place: f32) -> f32 {
    if COUNTING {
        sample_count += 1.0;
    }
    let texel = ray.first_texel + ray.texel_step * place;
    if NEAREST || TRICUBIC {
        return value_at(texel * field.size - 0.5);
    }
    return filtered_texel(texel) * ray.value_scale;
}

// The segments, from one on, that lie in the same stretch of clear, faint or dense blocks.
struct Run {
    end: f32,
    is_clear: bool,
    is_faint: bool,
}

// Asking for a run costs as much as a sample, and sampling beyond a dense one does no harm.
const LEAST_DENSE_RUN = 5.0;

fn run_from(ray: Ray, index: f32) -> Run {
    if !SKIPPING {
        return Run(ray.count, false, false);
    }
    // A pre-integrated segment sees both its ends, any other only its middle.
    let place = select(place_of(ray, index), places_of(ray, index).x, PREINTEGRATED);
    let block = floor(ray.first_block + ray.block_step * place);
    let entry = textureSampleLevel(blocks, unfiltered, (block + 0.5) * ray.block_texel, 0.0);
    let clearance = select(entry.x * 255.0, entry.w, MIP_BLEND) - 128.0;
    let is_faint = clearance < -64.0;
    let exits = ray.first_wall + block * ray.wall_step + ray.wall_gap * (abs(clearance) - select(0.0, 64.0, is_faint));
    let exit = lesser(lesser(exits.x, exits.y), exits.z);
    let end = select(ceil(exit), floor(exit + 0.5), PREINTEGRATED);
    let is_inside = !(PREINTEGRATED && end <= index);
    let is_dense = (clearance < 0.0) & !is_faint;
    let least_end = index + select(1.0, LEAST_DENSE_RUN, is_dense);
    // In Metal `&` makes an integer of two booleans, which a constructor's braces may not narrow. A `let` converts it.
    let is_clear_run = (clearance > 0.0) & is_inside;
    let is_faint_run = is_faint & is_inside;
    return Run(greater(end, least_end), is_clear_run, is_faint_run);
}

// Where a ray stands in a run that is not clear.
struct Stand {
    next: f32,
    run_end: f32,
    is_faint: bool,
}

// To the first segment of the next such run.
fn leap(ray: Ray, start: f32) -> Stand {
    var found = Stand(start, start, false);
    var is_clear = true;
    loop {
        let run = run_from(ray, found.next);
        found = Stand(select(found.next, run.end, run.is_clear), run.end, run.is_faint);
        is_clear = run.is_clear;
        continuing {
            break if !is_clear | (found.next >= ray.count);
        }
    }
    return found;
}

// A ray's way through its segments.
struct Cursor {
    // The next segment, and the end of its run.
    next: f32,
    run_end: f32,
    // Whether it stands on a segment, and the value at that one's middle.
    is_on_segment: bool,
    value: f32,
}

const START = Cursor(0.0, 0.0, true, 0.0);

// On to the next segment whose value lies between two.
fn seek(ray: Ray, after: Cursor, values: vec2f) -> Cursor {
    var cursor = Cursor(after.next, after.run_end, false, 0.0);
    while cursor.next < ray.count && !cursor.is_on_segment {
        if cursor.next >= cursor.run_end {
            let run = run_from(ray, cursor.next);
            cursor.run_end = min(run.end, ray.count);
            cursor.next = select(cursor.next, run.end, run.is_clear);
        }
        if cursor.next < cursor.run_end {
            cursor.value = value_on(ray, place_of(ray, cursor.next));
            cursor.is_on_segment = cursor.value >= values.x && cursor.value <= values.y;
            cursor.next += 1.0;
        }
    }
    return cursor;
}

// The distances at which the cursor's segment starts and ends.
fn ends_of(ray: Ray, cursor: Cursor) -> vec2f {
    return segment(ray, cursor.next - 1.0);
}
