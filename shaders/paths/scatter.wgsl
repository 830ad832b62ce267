// What matter does to light: a surface reflects it, glossily or diffusely, and a medium scatters it. Each lobe is the
// density from which it is drawn, so white matter loses no light and adds none.

const PI = 3.14159265;
// Of the GGX distribution.
const ROUGHNESS = 0.16;
// The reflectance of a wet surface, seen head-on.
const GLOSS = 0.04;
// Henyey and Greenstein's mean cosine.
const ANISOTROPY = 0.25;

// Where a path meets matter.
struct Vertex {
    // From the path's last vertex. UNBOUNDED if it meets none.
    distance: f32,
    // Where its next rays start.
    origin: vec3f,
    albedo: vec3f,
    // Zero in a medium.
    normal: vec3f,
}

const NO_VERTEX = Vertex(UNBOUNDED, vec3f(0.0), vec3f(0.0), vec3f(0.0));

fn is_medium(vertex: Vertex) -> bool {
    return all(vertex.normal == vec3f(0.0));
}

// Schlick's approximation. Black matter is soot, and has no gloss.
fn glossy_share(vertex: Vertex, incoming: vec3f) -> f32 {
    let grazing = pow(saturate(1.0 + dot(vertex.normal, incoming)), 5.0);
    return mix(GLOSS, 0.5, grazing) * saturate(10.0 * dot(vertex.albedo, vec3f(1.0)));
}

fn glossy_density(normal: vec3f, incoming: vec3f, outgoing: vec3f) -> f32 {
    let halfway = normalize(nonzero(outgoing - incoming));
    let cosine = abs(dot(halfway, normal));
    let spread = 1.0 + cosine * cosine * (ROUGHNESS * ROUGHNESS - 1.0);
    return ROUGHNESS * ROUGHNESS / (PI * spread * spread) * cosine / max(4.0 * abs(dot(halfway, incoming)), 1e-6);
}

// The share of the light that is sent on for each steradian, and the density with which `scattered` goes that way.
fn scattering(vertex: Vertex, incoming: vec3f, outgoing: vec3f) -> vec4f {
    if is_medium(vertex) {
        let spread = 1.0 + ANISOTROPY * ANISOTROPY - 2.0 * ANISOTROPY * dot(incoming, outgoing);
        return vec4f(vertex.albedo, 1.0) * (1.0 - ANISOTROPY * ANISOTROPY) / (4.0 * PI * spread * sqrt(spread));
    }
    let diffuse = vec4f(vertex.albedo, 1.0) * max(dot(vertex.normal, outgoing), 0.0) / PI;
    return mix(diffuse, vec4f(glossy_density(vertex.normal, incoming, outgoing)), glossy_share(vertex, incoming));
}

// A direction at this cosine to the axis.
fn random_around(axis: vec3f, cosine: f32) -> vec3f {
    let across = normalize(cross(axis, select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), abs(axis.x) > 0.7)));
    let angle = 2.0 * PI * random();
    let aside = across * cos(angle) + cross(axis, across) * sin(angle);
    return normalize(axis * cosine + aside * sqrt(saturate(1.0 - cosine * cosine)));
}

fn scattered(vertex: Vertex, incoming: vec3f) -> vec3f {
    let share = random();
    if is_medium(vertex) {
        let ratio = (1.0 - ANISOTROPY * ANISOTROPY) / (1.0 - ANISOTROPY + 2.0 * ANISOTROPY * share);
        return random_around(incoming, (1.0 + ANISOTROPY * ANISOTROPY - ratio * ratio) / (2.0 * ANISOTROPY));
    } else if random() < glossy_share(vertex, incoming) {
        let cosine = sqrt((1.0 - share) / (1.0 + (ROUGHNESS * ROUGHNESS - 1.0) * share));
        return reflect(incoming, random_around(vertex.normal, cosine));
    }
    return random_around(vertex.normal, sqrt(1.0 - share));
}
