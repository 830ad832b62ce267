// The modes that show lit matter: front-to-back compositing, and the first surface.

const SURFACE_COLOR = vec3f(0.94, 0.88, 0.77);

// A ray's way through its segments.
struct Cursor {
    run: vec2f,
    // Whether it stands on a segment, and that segment's ends and middle value.
    is_on_segment: bool,
    ends: vec2f,
    value: f32,
}

// On to the next segment that may show. Seeking apart from shading lets neighbouring rays do the costly part together.
fn seek(ray: Ray, after: vec2f) -> Cursor {
    var cursor = Cursor(after, false, vec2f(0.0), 0.0);
    while cursor.run.x < ray.count && !cursor.is_on_segment {
        if cursor.run.x >= cursor.run.y {
            cursor.run = next_run(ray, cursor.run.y, false, 0.0);
        }
        while cursor.run.x < cursor.run.y && !cursor.is_on_segment {
            cursor.ends = segment(ray, cursor.run.x);
            cursor.value = value_at(position_at(ray, middle(cursor.ends)));
            cursor.is_on_segment = may_show(cursor.value);
            cursor.run.x += 1.0;
        }
    }
    return cursor;
}

fn composite(ray: Ray, line: Line, span: Span) -> Outcome {
    let lamp = lamp_for(line);
    var sum = Lit(vec3f(0.0), vec3f(0.0));
    var through = 1.0;
    // The weight and distance of the sample that shows most.
    var strongest = vec2f(0.0, NOWHERE);
    // The normal and distance of one sample, drawn by its weight, for the cinematic rays.
    var drawn = vec4f(0.0);

    var cursor = Cursor(vec2f(0.0), true, vec2f(0.0), 0.0);
    while cursor.is_on_segment && through > scene.least_through {
        cursor = seek(ray, cursor.run);
        let ends = cursor.ends;
        var sample = classify(ray, ends, cursor.value);
        if cursor.is_on_segment && sample.matter.a > 0.0 {
            let distance = middle(ends);
            let weight = through * (1.0 - exp(-sample.matter.a * (ends.y - ends.x)));
            through -= weight;
            strongest = select(strongest, vec2f(weight, distance), weight > strongest.x);
            var colors = Lit(sample.matter.rgb, vec3f(0.0));
            if LIT {
                if !GRADIENT_TRANSFER {
                    sample.gradient = gradient_at(position_at(ray, distance));
                }
                let normal = normal_of(sample.gradient, distance, line, span);
                colors = lit(sample.matter.rgb, normal, lamp);
                if CINEMATIC && random() * (1.0 - through) <= weight {
                    drawn = vec4f(normal.xyz, distance);
                }
            }
            let share = weight * depth_cue(line, distance);
            sum = Lit(sum.ambient + colors.ambient * share, sum.direct + colors.direct * share);
        }
    }
    if through == 1.0 {
        return NOTHING;
    }
    return Outcome(shadowed(sum, line, drawn.w, drawn.xyz, lamp), through, strongest.y);
}

// The first segment whose sample reaches the threshold; the ray's count if there is none.
fn first_above_threshold(ray: Ray) -> f32 {
    var run = next_run(ray, 0.0, false, 0.0);
    while run.x < ray.count {
        for (var index = run.x; index < run.y; index += 1.0) {
            if value_at(position_at(ray, middle(segment(ray, index)))) >= scene.threshold {
                return index;
            }
        }
        run = next_run(ray, run.y, false, 0.0);
    }
    return ray.count;
}

fn first_surface(ray: Ray, line: Line, span: Span) -> Outcome {
    let index = first_above_threshold(ray);
    if index >= ray.count {
        return NOTHING;
    }
    var bracket = vec2f(max(middle(segment(ray, index - 1.0)), ray.start), middle(segment(ray, index)));
    for (var halving = 0; halving < 8; halving++) {
        let is_inside = value_at(position_at(ray, middle(bracket))) >= scene.threshold;
        bracket = select(vec2f(middle(bracket), bracket.y), vec2f(bracket.x, middle(bracket)), is_inside);
    }
    let distance = middle(bracket);
    if SURFACE_BY_DISTANCE || !LIT {
        return Outcome(vec3f(1.0 - 0.9 * depth_share(line, distance)), 0.0, distance);
    }
    let lamp = lamp_for(line);
    let normal = normal_of(gradient_at(position_at(ray, distance)), distance, line, span);
    let color = shadowed(lit(SURFACE_COLOR, normal, lamp), line, distance, normal.xyz, lamp);
    return Outcome(color * depth_cue(line, distance), 0.0, distance);
}
