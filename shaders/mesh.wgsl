// An opaque, lit mesh, with its depth in the alpha channel for the ray caster to stop at.

#include shared/film.wgsl
#include shared/phong.wgsl

struct Look {
    film: Film,
    material: Material,
    clip: vec4f,
    color: vec3f,
    light_offset: vec3f,
    crop_min: vec3f,
    crop_max: vec3f,
}

@group(0) @binding(0) var<uniform> look: Look;

struct Corner {
    @builtin(position) clip_position: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

fn unfolded(folded: vec2f) -> vec3f {
    let z = 1.0 - abs(folded.x) - abs(folded.y);
    return normalize(vec3f(folded + select(vec2f(1.0), vec2f(-1.0), folded < vec2f(0.0)) * min(z, 0.0), z));
}

@vertex
fn vertex(@location(0) position: vec3f, @location(1) folded_normal: vec2f) -> Corner {
    let film = look.film;
    let offset = position - film.position;
    let w = mix(1.0, dot(offset, film.forward), film.perspective);
    let share = (vec2f(dot(offset, film.right), dot(offset, film.down)) - film.corner * w) / film.extent;
    let z = stored_depth(film, position) * mix(1.0, film.far_mm, film.perspective);
    return Corner(vec4f(2.0 * share.x - w, w - 2.0 * share.y, z, w), position, unfolded(folded_normal));
}

@fragment
fn fragment(corner: Corner, @builtin(front_facing) is_outside: bool) -> @location(0) vec4f {
    let position = corner.position;
    if CUT && (any(position < look.crop_min) || any(position > look.crop_max) || dot(position, look.clip.xyz) > look.clip.w) {
        discard;
    }
    let sight = normalize(mix(look.film.forward, position - look.film.position, look.film.perspective));
    let light = towards_light(sight, look.light_offset);
    let terms = phong(look.material, facing(normalize(corner.normal), sight), light, normalize(light - sight));
    let color = look.color * (look.material.ambient + terms.x) + terms.y;
    return vec4f(saturate(color) * select(0.55, 1.0, is_outside), min(stored_depth(look.film, position), 0.999));
}
