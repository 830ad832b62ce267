// One path from the camera, in linear light. The including file defines `nearest_vertex` and `transmittance_along`.

#include shared/screen.wgsl
#include shared/camera.wgsl
#include shared/table.wgsl
#include shared/phong.wgsl
#include shared/srgb.wgsl
#include ray_cast/frame.wgsl
#include ray_cast/random.wgsl
#include ray_cast/accumulate.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include fast/batch.wgsl
#include fast/ray.wgsl
#include paths/environment.wgsl
#include paths/scatter.wgsl

// An optical thickness through which no light can be seen.
const OPAQUE = 12.0;
// After so many bounces a path that carries little may end, and those that go on count for more.
const SURE_BOUNCES = 2;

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
    return light.rgb * sent.rgb / (light.w + sent.w) * transmittance_along(Line(vertex.origin, direction));
}

fn radiance_along(first: Line) -> vec3f {
    var line = first;
    var radiance = vec3f(0.0);
    var carried = vec3f(1.0);
    var density = 0.0;
    for (var bounce = 0; any(carried > vec3f(0.0)); bounce++) {
        let vertex = nearest_vertex(line);
        if vertex.distance == UNBOUNDED {
            let light = light_from(line.direction);
            let share = select(density / max(density + light.w, 1e-20), transport.shows_environment, bounce == 0);
            radiance += carried * light.rgb * share;
            break;
        } else if bounce >= transport.bounces {
            break;
        }
        radiance += carried * direct_light(vertex, line.direction);
        let direction = scattered(vertex, line.direction);
        let sent = scattering(vertex, line.direction, direction);
        density = sent.w;
        carried *= sent.rgb / max(density, 1e-20);
        line = Line(vertex.origin, direction);
        let survival = select(1.0, saturate(max(carried.r, max(carried.g, carried.b))), bounce >= SURE_BOUNCES);
        carried = select(vec3f(0.0), carried / survival, random() < survival);
    }
    return radiance;
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    seed_random(screen.px.xy);
    return vec4f(radiance_along(line_through(frame.camera, screen.share)), 1.0);
}
