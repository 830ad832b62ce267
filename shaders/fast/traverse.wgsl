// Traversal: divides a span into segments, and skips empty space. The inner loops test at their ends, as rays in
// lockstep would otherwise run once more through a body that none of them needs. Such a test may use no `let` of its
// own loop, which naga mistranslates for WebGL2.

fn $ray_along(line: Line, span: Span, step: f32, jitter: f32) -> Ray {
    let direction = ($field.voxel_from_patient * vec4f(line.direction, 0.0)).xyz;
    let phase = span.start - jitter * step;
    let count = select(0.0, ceil((span.end - phase) / step), span.end > span.start);
    let origin = $voxel_on(line, 0.0);
    let ends = (vec2f(span.start, span.end) - phase) / step - 0.5;
    let outer_middles = (ends + vec2f(min(0.5, ends.y), max(count - 1.5, ends.x))) / 2.0;
    let first = origin + direction * (phase + step / 2.0);
    let first_block = (first + 1.0) / $scene.block_side;
    let block_step = nonzero(direction * step / $scene.block_side);
    let boundary_step = 1.0 / block_step;
    return Ray(
        origin, direction, span.start, span.end, phase, step, count, ends, outer_middles,
        (first + 0.5) * $field.texel, direction * step * $field.texel, first_block, block_step,
        min(boundary_step, vec3f(0.0)) - first_block * boundary_step, boundary_step, abs(boundary_step),
        1.0 / (floor(($field.size + 0.5) / $scene.block_side) + 1.0), $field.value_scale, $scene.matter_axis,
    );
}

fn $value_on(ray: Ray, place: f32) -> f32 {
    #if COUNTS_SAMPLES
    sample_count += 1.0;
    #endif
    let texel = ray.first_texel + ray.texel_step * place;
    #if $NEAREST || $TRICUBIC
    return $value_at(texel * $field.size - 0.5);
    #else
    return $filtered_texel(texel) * ray.value_scale;
    #endif
}

fn $run_from(ray: Ray, index: f32) -> Run {
    #if !$SKIPPING
    return Run(ray.count, false, false);
    #else
    // A pre-integrated segment sees both its ends, any other only its middle.
    let place = select(place_of(ray, index), places_of(ray, index).x, $PREINTEGRATED);
    let block = floor(ray.first_block + ray.block_step * place);
    let entry = textureSampleLevel($blocks, $unfiltered, (block + 0.5) * ray.block_texel, 0.0);
    let clearance = select(entry.x, entry.w, $MIP_BLEND) * 255.0 - 128.0;
    let is_faint = clearance < -64.0;
    let exits = ray.first_boundary + block * ray.boundary_step
        + ray.boundary_gap * (abs(clearance) - select(0.0, 64.0, is_faint));
    let exit = fast_min(fast_min(exits.x, exits.y), exits.z);
    let end = select(ceil(exit), floor(exit + 0.5), $PREINTEGRATED);
    let is_inside = !($PREINTEGRATED && end <= index);
    let is_dense = (clearance < 0.0) & !is_faint;
    let least_end = index + select(1.0, LEAST_DENSE_RUN, is_dense);
    // In Metal `&` makes an integer of two booleans, which a constructor's braces may not narrow. A `let` converts it.
    let is_clear_run = (clearance > 0.0) & is_inside;
    let is_faint_run = is_faint & is_inside;
    return Run(fast_max(end, least_end), is_clear_run, is_faint_run);
    #endif
}

// The chunk that begins with the first segment from `start` on that is not clear. Most lookups come before that
// segment, and have a loop of their own that keeps no bits.
fn $chunk_from(ray: Ray, start: f32) -> Chunk {
    var first: f32;
    var run = Run(start, true, false);
    loop {
        first = run.end;
        run = $run_from(ray, first);
        continuing {
            break if !run.is_clear | (run.end >= ray.count);
        }
    }
    let end = fast_min(first + CHUNK_LENGTH, ray.count);
    var bit = power_of_two(fast_min(run.end, end) - first);
    var wanted = select(bit - 1.0, 0.0, run.is_clear);
    var faint = select(0.0, bit - 1.0, run.is_faint);
    if run.end < end {
        loop {
            run = $run_from(ray, run.end);
            let end_bit = power_of_two(fast_min(run.end, end) - first);
            wanted += select(end_bit - bit, 0.0, run.is_clear);
            faint += select(0.0, end_bit - bit, run.is_faint);
            bit = end_bit;
            continuing {
                break if run.end >= end;
            }
        }
    }
    return Chunk(first, select(end, run.end, run.is_clear), i32(wanted), select(0, i32(faint), $LONG_STEPS));
}

// Advances to the next segment whose value lies in the range `values`.
fn $seek(ray: Ray, after: Cursor, values: vec2f) -> Cursor {
    var cursor = Cursor(after.next, after.run_end, false, 0.0);
    while cursor.next < ray.count && !cursor.is_on_segment {
        if cursor.next >= cursor.run_end {
            let run = $run_from(ray, cursor.next);
            cursor.run_end = min(run.end, ray.count);
            cursor.next = select(cursor.next, run.end, run.is_clear);
        }
        if cursor.next < cursor.run_end {
            cursor.value = $value_on(ray, place_of(ray, cursor.next));
            cursor.is_on_segment = cursor.value >= values.x && cursor.value <= values.y;
            cursor.next += 1.0;
        }
    }
    return cursor;
}
