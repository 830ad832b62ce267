// The light from all around, which turns with the camera. src/render/paths/environment.rs describes the texture.

struct Transport {
    bounces: i32,
    // 1 if the camera sees the environment behind the volume.
    shows_environment: f32,
    // WebGL2 takes only multiples of 16 bytes.
    padding: vec2u,
}

@group(0) @binding(1) var<uniform> transport: Transport;
@group(0) @binding(2) var environment: texture_2d<f32>;

fn environment_size() -> vec2f {
    return vec2f(textureDimensions(environment)) * vec2f(1.0, 0.5);
}

fn patient_from_view() -> mat3x3f {
    return mat3x3f(frame.camera.right, -frame.camera.down, -frame.camera.forward);
}

// The radiance that comes from a direction, and the density with which `towards_environment` chooses that.
fn light_from(direction: vec3f) -> vec4f {
    let way = nonzero(direction * patient_from_view());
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
    return patient_from_view() * vec3f(sin(angle) * aside, up, cos(angle) * aside);
}
