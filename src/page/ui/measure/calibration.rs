//! Setting a single image's scale from a line of known length.

use leptos::prelude::*;
use tomolens_analysis::measure::Shape;

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, NumberField};

const HOW: &str = "To calibrate, draw a distance along something of known length, such as a marker ball or a ruler.";

pub fn section(bound: Bound) -> impl IntoView {
    let app = bound.app;
    let line = Memo::new(move |_| {
        let reading = app.readings.get(app.measure_tool.list.current()?.id)?;
        Some(reading.own).filter(|own| matches!(own.region.shape, Shape::Distance(_)) && own.series == bound.now().id)
    });
    let length = Binding::new(
        move || {
            line.read()
                .as_ref()
                .filter(|line| !line.units.unscaled)
                .and_then(|line| line.figures.length_mm)
                .unwrap_or(0.0)
        },
        move |known_mm| {
            line.get_untracked().inspect(|line| app.readings.calibrate(line, known_mm));
            app.platform.system.commit_typing();
        },
    );
    let scale = bound.memo(|series| series.length_scale());
    let has_line = move || line.read().as_ref().is_some_and(|line| line.figures.length_mm.is_some());
    view! {
        <section class="stack" aria-label="Calibration" data-setting="True length">
            <h2>"Calibration"</h2>
            <Show when=has_line fallback=|| view! { <p class="explanation">{HOW}</p> }>
                <div class="row">
                    <span>"The line's true length"</span>
                    <NumberField label="True length" value=length unit="mm" limits=[1e-3, 1e4] digits=4 />
                </div>
                <p class="explanation">"Only to set the image's scale: type the length, and press Enter."</p>
            </Show>
            <Show when=move || scale.get().is_calibrated()>
                <p class="figures">{move || scale.get().description()}</p>
                <CommandButton command="remove-calibration">"Remove the calibration"</CommandButton>
            </Show>
        </section>
    }
}
