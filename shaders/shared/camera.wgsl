// The camera. Its image plane is measured in millimetres; with perspective it lies one millimetre in front of the eye.

struct CameraUniform {
    position: vec3f,
    // 1 with perspective, else 0.
    perspective: f32,
    right: vec3f,
    near_mm: f32,
    down: vec3f,
    far_mm: f32,
    forward: vec3f,
    pixel_size: f32,
    // The target's top left corner on the image plane, and its size there.
    corner: vec2f,
    extent: vec2f,
}

// In patient space, with a unit direction.
struct Line {
    origin: vec3f,
    direction: vec3f,
}

fn line_through(camera: CameraUniform, share: vec2f) -> Line {
    let place = camera.corner + share * camera.extent;
    let across = camera.right * place.x + camera.down * place.y;
    return Line(
        camera.position + across * (1.0 - camera.perspective), normalize(camera.forward + across * camera.perspective),
    );
}

fn depth_of(camera: CameraUniform, point: vec3f) -> f32 {
    return dot(point - camera.position, camera.forward);
}

fn view_direction_to(camera: CameraUniform, point: vec3f) -> vec3f {
    return normalize(mix(camera.forward, point - camera.position, camera.perspective));
}

// Nothing nearer to the camera is drawn.
const LEAST_DEPTH_MM = 0.05;

// Nearer is greater in z. A mesh may lie far outside the volume, and so beyond the camera's far plane.
fn clip_position_of(camera: CameraUniform, point: vec3f) -> vec4f {
    let offset = point - camera.position;
    let w = mix(1.0, depth_of(camera, point), camera.perspective);
    let share = (vec2f(dot(offset, camera.right), dot(offset, camera.down)) - camera.corner * w) / camera.extent;
    let z = mix(1.0 - depth_of(camera, point) / (8.0 * camera.far_mm), LEAST_DEPTH_MM, camera.perspective);
    return vec4f(2.0 * share.x - w, w - 2.0 * share.y, z, w);
}

// Pictures keep depth in their alpha channel, from 0 at the near plane to 1 where there is nothing.
fn stored_depth(camera: CameraUniform, point: vec3f) -> f32 {
    return (depth_of(camera, point) - camera.near_mm) / (camera.far_mm - camera.near_mm);
}

fn distance_of_depth(camera: CameraUniform, line: Line, depth: f32) -> f32 {
    return mix(camera.near_mm, camera.far_mm, depth) / dot(line.direction, camera.forward);
}
