// Shading, depth cueing, and the cinematic quality's shadow and occlusion rays.

// The light's directions for one ray.
struct Lamp {
    light: vec3f,
    halfway: vec3f,
}

// A colour in two parts, as occlusion dims the one and shadow the other.
struct Lit {
    ambient: vec3f,
    direct: vec3f,
}

// How far the light's disc reaches around its direction, as a tangent.
const LIGHT_RADIUS = 0.22;
const OCCLUSION_REACH_VOXELS = 60.0;

var<private> random_state: u32;

fn seed_random(px: vec2f) {
    random_state = u32(px.x) * 1973u + u32(px.y) * 9277u * 1973u + scene.pass_index * 2654435761u;
}

// A permuted congruential generator (O'Neill 2014).
fn random() -> f32 {
    random_state = random_state * 747796405u + 2891336453u;
    let word = ((random_state >> ((random_state >> 28u) + 4u)) ^ random_state) * 277803737u;
    return f32(((word >> 22u) ^ word) >> 8u) / 16777216.0;
}

fn random_direction() -> vec3f {
    let z = 2.0 * random() - 1.0;
    let angle = 6.2831853 * random();
    return vec3f(vec2f(cos(angle), sin(angle)) * sqrt(1.0 - z * z), z);
}

fn lamp_for(line: Line) -> Lamp {
    let light = towards_light(line.direction, scene.light_offset);
    return Lamp(light, normalize(light - line.direction));
}

// The unit normal that faces the viewer, and in the fourth component how much it should count.
fn normal_of(gradient: vec3f, distance: f32, line: Line, span: Span) -> vec4f {
    let magnitude = length(gradient);
    var normal = vec4f(facing(gradient / max(magnitude, 1e-30), line.direction), f32(magnitude > 0.0));
    if LEAST_GRADIENT {
        normal.w = smoothstep(0.8, 1.2, magnitude / scene.least_gradient);
    }
    if FLAT_CUTS && any(span.face != vec3f(0.0)) {
        // The inside of a tissue has only noise for a gradient: where it is laid open, the cut is its surface.
        let face = facing(normalize(span.face), line.direction);
        let depth = (distance - span.start) * -dot(face, line.direction) / scene.voxel_mm;
        let blend = mix(vec4f(face, 1.0), normal, smoothstep(1.5, 4.0, depth));
        normal = vec4f(blend.xyz / max(length(blend.xyz), 1e-6), blend.w);
    }
    return normal;
}

fn lit(color: vec3f, normal: vec4f, lamp: Lamp) -> Lit {
    let unshaded = vec2f(scene.material.diffuse, 0.0);
    let terms = mix(unshaded, phong(scene.material, normal.xyz, lamp.light, lamp.halfway), normal.w);
    return Lit(color * scene.material.ambient, color * terms.x + terms.y);
}

// From 0 at the volume's front to 1 at its back.
fn depth_share(line: Line, distance: f32) -> f32 {
    let depth_mm = distance * dot(line.direction, scene.film.forward);
    return saturate((depth_mm - scene.cue_span_mm.x) / (scene.cue_span_mm.y - scene.cue_span_mm.x));
}

fn depth_cue(line: Line, distance: f32) -> f32 {
    if DEPTH_CUE {
        return 1.0 - scene.depth_cue * depth_share(line, distance);
    }
    return 1.0;
}

// The share of light that gets along a line.
fn transmittance(line: Line, reach_mm: f32) -> f32 {
    var span = uncut_span(line);
    span.end = min(span.end, reach_mm);
    let ray = ray_along(line, span, max(scene.step_mm, 1.5 * scene.voxel_mm), random());
    var thickness = 0.0;
    var run = next_run(ray, 0.0, false, 0.0);
    while run.x < ray.count && thickness < 4.0 {
        for (var index = run.x; index < run.y; index += 1.0) {
            let ends = segment(ray, index);
            let value = value_at(position_at(ray, middle(ends)));
            if MODE_SURFACE {
                thickness += 9.0 * f32(value >= scene.threshold);
            } else {
                thickness += classify(ray, ends, value).matter.a * (ends.y - ends.x);
            }
        }
        run = next_run(ray, run.y, false, 0.0);
    }
    return exp(-thickness);
}

// One shadow ray and one occlusion ray, from one place that stands for all that the pixel shows.
// Their mean over many passes is the soft picture.
fn shadowed(colors: Lit, line: Line, distance: f32, normal: vec3f, lamp: Lamp) -> vec3f {
    if !CINEMATIC {
        return colors.ambient + colors.direct;
    }
    // Starting a little above the surface keeps it from shadowing itself.
    let origin = line.origin + line.direction * distance + (normal * 2.0 - line.direction * 0.5) * scene.voxel_mm;
    let sun = transmittance(Line(origin, normalize(lamp.light + LIGHT_RADIUS * random_direction())), NOWHERE);
    let sky = transmittance(Line(origin, normalize(normal * 1.001 + random_direction())), OCCLUSION_REACH_VOXELS * scene.voxel_mm);
    // A studio's fill light, and the light that bounces, keep shadows from going black.
    return colors.ambient * (0.25 + 1.5 * sky) + colors.direct * 0.8 * (0.15 + 0.85 * sun);
}
