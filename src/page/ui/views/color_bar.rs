//! A view's labelled colour bar.

use leptos::prelude::*;
use tomolens_core::transfer::Color;
use tomolens_core::view::Mode;
use tomolens_core::volume::ValueRange;

use crate::ui::binding::Bound;

/// A CSS gradient in `direction`, through the colours and opacities of a range of values.
pub fn gradient_css(direction: &str, values: ValueRange, at: impl Fn(f32) -> (Color, f32)) -> String {
    const STOPS: u8 = 128;
    let stops = (0..=STOPS).map(|stop| at(values.min + values.span() * f32::from(stop) / f32::from(STOPS)));
    let stops: Vec<_> =
        stops.map(|(color, opacity)| format!("{}{:02x}", color.css(), (opacity * 255.0) as u8)).collect();
    format!("linear-gradient({direction}, {})", stops.join(","))
}

/// That of the view's series, and that of one which is fused with it.
pub fn color_bars(bound: Bound, in_3d: bool) -> impl IntoView {
    let overlay = move || Some(bound.app.library.overlay_of(&bound.series.get())?.0);
    view! {
        <div class="color-bars">
            <ColorBar bound in_3d />
            {Bound::each(overlay, move |bound| view! { <ColorBar bound in_3d /> })}
        </div>
    }
}

#[component]
fn ColorBar(bound: Bound, in_3d: bool) -> impl IntoView {
    let bar = bound.memo(move |open| {
        let (look, rendering) = (&open.look, &open.look.rendering);
        if !look.color_bar || (in_3d && (rendering.mode == Mode::Surface || !look.volume_visible)) {
            return None;
        }
        Some(if in_3d && (rendering.project_through_transfer || !rendering.mode.is_projection()) {
            let color = |value| {
                let matter = look.transfer.matter_at(value);
                (
                    matter.color,
                    if rendering.mode.is_projection() { matter.opacity() } else { matter.opacity().powf(0.25) },
                )
            };
            (look.transfer.span(), gradient_css("to top", look.transfer.span(), color))
        } else {
            let ramp = look.ramp(&open.volume);
            let span = ValueRange { min: ramp.window.low() as f32, max: ramp.window.high() as f32 };
            (span, gradient_css("to top", span, |value| (ramp.color_at(value), 1.0)))
        })
    });
    move || {
        let (span, gradient) = bar.get()?;
        let scale = bound.now().scale();
        let label = |share: f32| scale.number((span.min + span.span() * share).into(), 3);
        Some(view! {
            <div class="color-bar" role="img" aria-label=format!("Colour bar from {} to {}", label(0.0), label(1.0))>
                <span class="ramp" style:background-image=gradient />
                <span class="labels">
                    <span>{label(1.0)}" "{bound.unit()}</span>
                    {[0.75, 0.5, 0.25, 0.0].map(|share| view! { <span>{label(share)}</span> })}
                </span>
            </div>
        })
    }
}
