// Two-sided Blinn-Phong lighting.

struct Material {
    ambient: f32,
    diffuse: f32,
    specular: f32,
    shininess: f32,
}

// The light follows the line of sight, bent by an offset that is zero for a headlight.
fn towards_light(view_direction: vec3f, light_offset: vec3f) -> vec3f {
    return normalize(light_offset - view_direction);
}

fn facing(normal: vec3f, view_direction: vec3f) -> vec3f {
    return select(normal, -normal, dot(normal, view_direction) > 0.0);
}

// The diffuse and the specular term, for a unit normal that faces the viewer.
fn phong(material: Material, normal: vec3f, light: vec3f, halfway: vec3f) -> vec2f {
    let highlight = pow(max(dot(normal, halfway), 1e-6), material.shininess);
    return vec2f(material.diffuse * max(dot(normal, light), 0.0), material.specular * highlight);
}
