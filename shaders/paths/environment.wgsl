// The path tracer's own bindings, and the light from all around. src/render/paths/environment.rs describes the texture.

struct Transport {
    // Three columns. The environment turns with the camera and the lamp.
    patient_from_environment: array<vec4f, 3>,
    mesh_material: Material,
    // The lowest corner of the cube that `hull` covers, and its side.
    hull_cube: vec4f,
    // What light is multiplied by when it bounces off a mesh that is seen only in `hull`.
    mesh_albedo: vec3f,
    exposure: f32,
    bounces: i32,
    // 1 if the camera sees the environment, and no light is held back against fireflies.
    is_measuring: f32,
    // WebGL2 takes only multiples of 16 bytes.
    padding: vec2u,
}

// They follow the volumes' for the reason that shared/field.wgsl gives.
@group(${group}) @binding(0) var<uniform> transport: Transport;
@group(${group}) @binding(1) var environment: texture_2d<f32>;
@group(${group}) @binding(2) var hull: texture_2d<f32>;

fn environment_size() -> vec2f {
    return vec2f(textureDimensions(environment)) * vec2f(1.0, 0.5);
}

fn patient_from_environment() -> mat3x3f {
    return mat3x3f(
        transport.patient_from_environment[0].xyz,
        transport.patient_from_environment[1].xyz,
        transport.patient_from_environment[2].xyz,
    );
}

// The radiance that comes from a direction, and the density with which `towards_environment` chooses that.
fn light_from(direction: vec3f) -> vec4f {
    let way = nonzero(direction * patient_from_environment());
    let share = vec2f(atan2(way.x, way.z) / (2.0 * PI) + 0.5, 0.5 - way.y / 2.0);
    return textureLoad(environment, vec2i(clamp(share * environment_size(), vec2f(0.0), environment_size() - 0.5)), 0);
}

fn towards_environment() -> vec3f {
    let size = environment_size();
    let entry = vec2i(floor(vec2f(random(), random()) * size)) + vec2i(0, i32(size.y));
    let share = (textureLoad(environment, entry, 0).xy + vec2f(random(), random())) / size;
    let angle = (share.x - 0.5) * 2.0 * PI;
    let up = 1.0 - 2.0 * share.y;
    let aside = sqrt(max(1.0 - up * up, 0.0));
    return patient_from_environment() * vec3f(sin(angle) * aside, up, cos(angle) * aside);
}
