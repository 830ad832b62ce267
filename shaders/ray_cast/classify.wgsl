// Classification maps a value to matter: a colour, and in the fourth component the extinction per millimetre.

fn $matter_of(value: f32) -> vec4f {
    return $matter_along($scene.matter_axis, value);
}

fn $matter_along(axis: vec2f, value: f32) -> vec4f {
    let entry = (value - axis.x) * axis.y + 0.5;
    // The matter is in the first row.
    return textureSampleLevel($tables, $unfiltered, vec2f(entry / (TABLE_LAST + 1.0), 0.0), 0.0);
}

fn $premultiplied(matter: vec4f) -> vec4f {
    return vec4f(matter.rgb * matter.a, matter.a);
}

fn $unpremultiplied(sum: vec4f) -> vec4f {
    return vec4f(sum.rgb / max(sum.a, 1e-20), sum.a);
}

// Colours are weighted by extinction, or those of clear voxels would bleed in (Wittenbrink et al. 1998).
fn $preclassified(position: vec3f) -> vec4f {
    let cell = floor(position);
    var sum = vec4f(0.0);
    for (var corner = 0u; corner < 8u; corner++) {
        let side = $corner_of_cell(corner);
        sum += $product(1.0 - abs(cell + side - position)) * $premultiplied($matter_of($voxel(cell + side)));
    }
    return $unpremultiplied(sum);
}

fn $sum_between(low: i32, high: i32, row: i32) -> vec4f {
    return textureLoad($tables, vec2i(high, row), 0) - textureLoad($tables, vec2i(low, row), 0);
}

// The mean matter of all values between a segment's two ends.
fn $preintegrated(front: f32, back: f32) -> vec4f {
    let ends = vec2f(min(front, back), max(front, back));
    let places = floor((ends - $scene.matter_axis.x) * $scene.matter_axis.y + 0.5);
    let inside = clamp(places, vec2f(0.0), vec2f(TABLE_LAST));
    let low = i32(inside.x);
    let high = i32(inside.y);
    // The running sums leave out the lower entry. Values beyond the table count as its first or its last entry.
    let below = clamp(inside.x - places.x, 0.0, places.y - places.x) + 1.0;
    let above = clamp(places.y - inside.y, 0.0, places.y - places.x);
    let sum = $sum_between(low, high, SUM_ROW) + $sum_between(low, high, SUM_REMAINDER_ROW)
        + below * $premultiplied($matter_of(ends.x)) + above * $premultiplied($matter_of(ends.y));
    return $unpremultiplied(max(sum, vec4f(0.0)) / (places.y - places.x + 1.0));
}

fn $gradient_at(position: vec3f) -> vec3f {
    #if $PRECOMPUTED_GRADIENTS
    return $decoded_gradient(textureSampleLevel($gradients, $linear, (position + 0.5) * $field.texel, 0.0).xyz);
    #else
    return $measured_gradient(position);
    #endif
}

fn $by_gradient(matter: vec4f, value: f32, magnitude: f32) -> vec4f {
    let factor = textureLoad($tables, vec2i(table_index($scene.gradient_axis, magnitude), GRADIENT_ROW), 0).r;
    var sum = $premultiplied(matter) * factor;
    // Unused regions have no opacity.
    for (var index = 0; index < select(0, 8, $HAS_REGIONS); index++) {
        let bounds = $scene.regions[index].bounds;
        let inwards = min(value - bounds.x, bounds.y - value) / max(bounds.y - bounds.x, 1e-20);
        let share = saturate(4.0 * inwards) * f32(magnitude >= bounds.z && magnitude <= bounds.w);
        sum += $premultiplied($scene.regions[index].matter) * share;
    }
    return $unpremultiplied(sum);
}

// The range of values that can be visible. Testing a sample against it spares most table lookups.
fn $values_that_may_show() -> vec2f {
    return select($scene.visible_span, vec2f(-UNBOUNDED, UNBOUNDED), $PREINTEGRATED || $PRECLASSIFIED || !$SKIPPING);
}

// `axis` is the scene's `matter_axis`, of which a caller may hold a copy.
fn $classify(sample: Sample, axis: vec2f) -> vec4f {
    let position = sample.position;
    let value = sample.value;
    var matter = vec4f(0.0);
    #if $PREINTEGRATED
    matter = $preintegrated($value_at(sample.front), $value_at(sample.back));
    #elif $PRECLASSIFIED
    matter = $preclassified(position);
    #else
    matter = $matter_along(axis, value);
    #endif
    let values = $values_that_may_show();
    let may_show = value >= values.x && value <= values.y;
    #if $GRADIENT_TRANSFER
    if matter.a > 0.0 || ($HAS_REGIONS && may_show) {
        matter = $by_gradient(matter, value, length($gradient_at(position)));
    }
    #endif
    #if $MASKED
    if matter.a > 0.0 || ($HAS_OWN_TRANSFERS && may_show) {
        let shares = $shares_at(position);
        let label = $label_at(position, shares);
        #if $HAS_OWN_TRANSFERS
        if label > 0 {
            let entry = table_index($scene.labels[label].xy, value);
            matter = textureLoad($tables, vec2i(entry, SUM_REMAINDER_ROW + label), 0);
        }
        #endif
        // A sample lies on one side of a border. Mixing values or colours across it would make a fringe.
        matter.a *= f32(shares.x > 0.5);
        #if $REMOVES_SHELLS
        if label == 0 && matter.a > 0.0 {
            matter = $without_shell(matter, position, shares);
        }
        #endif
    }
    #endif
    return matter;
}
