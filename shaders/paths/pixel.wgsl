// One path from the camera, in linear light. The including file instantiates `paths/environment.wgsl`, and defines
// `nearest_vertex`, `transmittance_along`, `unlit_on` and `intersect_planes`.

#include ray_cast/layers.wgsl
#include shared/tone.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include fast/batch.wgsl
#include fast/ray.wgsl
#include paths/scatter.wgsl
#include paths/meshes.wgsl

// An optical thickness through which no light can be seen.
const OPAQUE = 12.0;
// After so many bounces a path that carries little may end, and those that go on count for more.
const SURE_BOUNCES = 2;
// A path that brings more light than this from one later bounce would be a firefly.
const MOST_INDIRECT_LIGHT = 3.0;

// How far a march has come.
struct Progress {
    thickness: f32,
    // At which it has reached its limit, or UNBOUNDED.
    distance: f32,
    // The colour and the extinction there.
    matter: vec4f,
}

// The light that a vertex takes straight from the environment. A path that leaves finds the same light, so each of the
// two counts by its share of both densities (Veach and Guibas 1995).
fn direct_light(vertex: Vertex, incoming: vec3f) -> vec3f {
    let direction = towards_environment();
    let light = light_from(direction);
    let sent = scattering(vertex, incoming, direction);
    if all(sent.rgb == vec3f(0.0)) {
        return vec3f(0.0);
    }
    let line = Line(vertex.origin, direction);
    return light.rgb * sent.rgb / (light.w + sent.w) * transmittance_along(line) * f32(hull_crossing(line).x == UNBOUNDED);
}

fn exposed(light: vec3f, is_indirect: bool) -> vec3f {
    let most = select(UNBOUNDED, MOST_INDIRECT_LIGHT, is_indirect && transport.is_measuring == 0.0);
    return light * transport.exposure / max(max(max(light.r, light.g), light.b) / most, 1.0);
}

// `backdrop` is what the line meets if the volumes let it pass.
fn radiance_along(first: Line, backdrop: Vertex) -> vec3f {
    var line = first;
    var behind = backdrop;
    var radiance = vec3f(0.0);
    var carried = vec3f(1.0);
    var density = 0.0;
    for (var bounce = 0; any(carried > vec3f(0.0)); bounce++) {
        let vertex = nearer(behind, nearest_vertex(line, behind.distance));
        if vertex.distance == UNBOUNDED {
            let light = light_from(line.direction);
            let share = select(density / max(density + light.w, 1e-20), transport.is_measuring, bounce == 0);
            radiance += exposed(carried * light.rgb * share, bounce > 1);
            break;
        } else if vertex.is_unlit {
            radiance = light_of(vertex.albedo);
            break;
        } else if bounce >= transport.bounces {
            break;
        }
        radiance += exposed(carried * direct_light(vertex, line.direction), bounce > 0);
        let direction = scattered(vertex, line.direction);
        let sent = scattering(vertex, line.direction, direction);
        density = sent.w;
        carried *= sent.rgb / max(density, 1e-20);
        line = Line(vertex.origin, direction);
        behind = hull_vertex(line);
        let survival = select(1.0, saturate(max(carried.r, max(carried.g, carried.b))), bounce >= SURE_BOUNCES);
        carried = select(vec3f(0.0), carried / survival, random() < survival);
    }
    return radiance;
}

// The path tracer has no prepass.
fn prepass_distance() -> f32 {
    return UNBOUNDED;
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    begin_pixel(screen);
    let line = line_through(frame.camera, screen.share);
    let drawn = nearer(drawn_vertex(line, screen.px.xy), unlit_vertex(intersect_planes(line)));
    return vec4f(radiance_along(line, nearer(drawn, unlit_on(line, drawn.distance))), 1.0);
}
