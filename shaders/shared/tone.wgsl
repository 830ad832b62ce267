// From linear light to a display's colours, and back.

#include shared/srgb.wgsl

// Light up to this stays as it is.
const KNEE = 0.5;

// The brightest channel approaches 1, and the hue stays.
fn displayed(light: vec3f) -> vec3f {
    let peak = max(max(light.r, light.g), max(light.b, KNEE));
    return srgb_from_linear(light / peak * (1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE)));
}

// The light that is displayed as this colour. White would take an endless amount, and comes back a little darker.
fn light_of(color: vec3f) -> vec3f {
    let shown = linear_from_srgb(saturate(color));
    let peak = max(max(shown.r, shown.g), max(shown.b, KNEE));
    return shown / peak * ((1.0 - KNEE) * (1.0 - KNEE) / max(1.0 - peak, 0.02) - 1.0 + 2.0 * KNEE);
}
