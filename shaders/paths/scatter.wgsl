// What matter does to light: a surface reflects it, glossily or diffusely, and a medium scatters it. Each lobe is the
// density from which it is drawn, so white matter loses no light and adds none.

const PI = 3.14159265;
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
    // The reflectance seen head-on, and the roughness of the GGX distribution.
    gloss: vec2f,
    // It takes no light, and `albedo` is the colour in which it is to be seen.
    is_unlit: bool,
}

const NO_VERTEX = Vertex(UNBOUNDED, vec3f(0.0), vec3f(0.0), vec3f(0.0), vec2f(0.0), false);

fn nearer(first: Vertex, second: Vertex) -> Vertex {
    if second.distance < first.distance {
        return second;
    }
    return first;
}

fn unlit_vertex(shown: RayResult) -> Vertex {
    let color = shown.color / max(1.0 - shown.transmittance, 1e-6);
    return Vertex(shown.distance, vec3f(0.0), color, vec3f(0.0), vec2f(0.0), true);
}

// For what stops only its opacity's share of the paths. Over black, their mean is displayed as the ray caster shows it.
fn veil_vertex(shown: RayResult) -> Vertex {
    let color = displayed(light_of(shown.color) / max(1.0 - shown.transmittance, 1e-6));
    return unlit_vertex(RayResult(color, 0.0, shown.distance));
}

// Add MIP takes its share of the paths that meet no cut, and nothing hides it.
fn cut_or_projection(cut: Vertex, projection: RayResult, share: f32) -> Vertex {
    if cut.distance == UNBOUNDED && projection.distance < UNBOUNDED && random() < share {
        return veil_vertex(RayResult(projection.color * share, 1.0 - share, 0.0));
    }
    return cut;
}

// A highlight about as strong and as wide as the ray caster's (Walter et al. 2007).
fn gloss_of(material: Material) -> vec2f {
    return vec2f(min(0.2 * material.specular, 0.5), clamp(sqrt(2.0 / (material.shininess + 2.0)), 0.08, 0.8));
}

fn is_medium(vertex: Vertex) -> bool {
    return all(vertex.normal == vec3f(0.0));
}

// Schlick's approximation. Black matter is soot, and has no gloss.
fn glossy_share(vertex: Vertex, incoming: vec3f) -> f32 {
    let grazing = pow(saturate(1.0 + dot(vertex.normal, incoming)), 5.0);
    return mix(vertex.gloss.x, min(10.0 * vertex.gloss.x, 0.5), grazing) * saturate(10.0 * dot(vertex.albedo, vec3f(1.0)));
}

fn glossy_density(vertex: Vertex, incoming: vec3f, outgoing: vec3f) -> f32 {
    let halfway = normalize(nonzero(outgoing - incoming));
    let cosine = abs(dot(halfway, vertex.normal));
    let spread = 1.0 + cosine * cosine * (vertex.gloss.y * vertex.gloss.y - 1.0);
    return vertex.gloss.y * vertex.gloss.y / (PI * spread * spread) * cosine / max(4.0 * abs(dot(halfway, incoming)), 1e-6);
}

// The share of the light that is sent on for each steradian, and the density with which `scattered` goes that way.
fn scattering(vertex: Vertex, incoming: vec3f, outgoing: vec3f) -> vec4f {
    if is_medium(vertex) {
        let spread = 1.0 + ANISOTROPY * ANISOTROPY - 2.0 * ANISOTROPY * dot(incoming, outgoing);
        return vec4f(vertex.albedo, 1.0) * (1.0 - ANISOTROPY * ANISOTROPY) / (4.0 * PI * spread * sqrt(spread));
    }
    let diffuse = vec4f(vertex.albedo, 1.0) * max(dot(vertex.normal, outgoing), 0.0) / PI;
    return mix(diffuse, vec4f(glossy_density(vertex, incoming, outgoing)), glossy_share(vertex, incoming));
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
        let cosine = sqrt((1.0 - share) / (1.0 + (vertex.gloss.y * vertex.gloss.y - 1.0) * share));
        return reflect(incoming, random_around(vertex.normal, cosine));
    }
    return random_around(vertex.normal, sqrt(1.0 - share));
}
