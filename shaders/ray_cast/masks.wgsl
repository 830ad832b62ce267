// Segments: which matter shows, and in whose transfer function. src/render/masks describes the textures.
// Options: MASKED (either of the next two), MARKED, HAS_OWN_TRANSFERS, MARKS_SHOW, LABELLED, REMOVES_SHELLS.

// The filtered masks: x is visibility, y and z are the two bits of the label's class. Each border lies at one half.
fn $shares_at(position: vec3f) -> vec3f {
    var shares = vec3f(1.0, 0.0, 0.0);
    #if $MARKED
    let mark = textureSampleLevel($marks, $linear, (position + 0.5) * $scene.marks_texel, 0.0).r;
    shares.x = select(1.0 - mark, mark, $MARKS_SHOW);
    #endif
    #if $HAS_OWN_TRANSFERS
    shares = vec3f(shares.x, textureSampleLevel($classes, $linear, (position + 0.5) * $field.texel, 0.0).rg);
    #endif
    return shares;
}

fn $is_shown(position: vec3f) -> bool {
    return $shares_at(position).x > 0.5;
}

// 0 for the volume's own transfer function.
fn $label_at(position: vec3f, shares: vec3f) -> i32 {
    let kind = i32(shares.y > 0.5) + 2 * i32(shares.z > 0.5);
    #if $LABELLED
    if kind > 0 {
        return $nearest_label(position, kind);
    }
    #endif
    return kind;
}

// The label of the nearest corner of the cell that has this class.
fn $nearest_label(position: vec3f, kind: i32) -> i32 {
    var nearest = vec2f(-1.0, 0.0);
    let size = vec3f(textureDimensions($classes));
    let texel = (position + 0.5) * (size / $field.size) - 0.5;
    for (var corner = 0u; corner < 8u; corner++) {
        let place = floor(texel) + $corner_of_cell(corner);
        let label = round(textureLoad($classes, vec3i(clamp(place, vec3f(0.0), size - 1.0)), 0).b * 255.0);
        let weight = $product(1.0 - abs(place - texel));
        let is_of_class = label > 0.0 && (i32(label) - 1) % 3 + 1 == kind;
        nearest = select(nearest, vec2f(weight, label), is_of_class && weight > nearest.x);
    }
    return i32(nearest.y);
}

// 1 deep inside the visible region that has the same class as `own`, and one half on its border.
fn $membership(shares: vec3f, own: vec3f) -> f32 {
    let bits = select(1.0 - shares.yz, shares.yz, own.yz > vec2f(0.5));
    return min(shares.x, min(bits.x, bits.y));
}

fn $membership_difference(position: vec3f, offset: vec3f, own: vec3f) -> f32 {
    return $membership($shares_at(position + offset), own) - $membership($shares_at(position - offset), own);
}

// Central differences, which point into the region.
fn $membership_gradient(position: vec3f, own: vec3f) -> vec3f {
    let step = $scene.border_step;
    return vec3f(
        $membership_difference(position, vec3f(step.x, 0.0, 0.0), own),
        $membership_difference(position, vec3f(0.0, step.y, 0.0), own),
        $membership_difference(position, vec3f(0.0, 0.0, step.z), own),
    ) / step;
}

// Just outside a segment, the values still slope towards its own. In the volume's transfer function they would leave a
// shell around a hidden bone, or a fringe on a coloured one. So matter there is no denser than a little further out.
fn $without_shell(matter: vec4f, position: vec3f, shares: vec3f) -> vec4f {
    let reach = min((0.99 - $membership(shares, shares)) * 20.0, 2.0);
    if reach <= 0.0 {
        return matter;
    }
    let away = $membership_gradient(position, shares);
    let beyond = $matter_of($value_at(position + away * reach / max(length(away), 0.02)));
    return select(matter, beyond, beyond.a < matter.a);
}

// The gradient that a segment's border adds, as if the values fell there to the level at which opacity ends. So a cut
// through a tissue is shaded by the mask, and a border that follows the tissue's own is shaded by the image.
fn $border_gradient(position: vec3f) -> vec3f {
    let own = $shares_at(position);
    if $membership(own, own) > 0.99 {
        return vec3f(0.0);
    }
    let rise = $value_at(position) - select($scene.labels[$label_at(position, own)].z, $scene.threshold, $MODE_SURFACE);
    return (vec4f($membership_gradient(position, own), 0.0) * $field.voxel_from_patient).xyz * 2.0 * max(rise, 0.0);
}
