//! Whether a model will print, and the printer that it is for.

use leptos::prelude::*;
use tomolens_analysis::surface::Step;
use tomolens_analysis::surface::mesh::Printability;
use tomolens_app::features::{Printer, SurfaceReport, faults_text};
use tomolens_core::text::{grouped, significant};
use tomolens_document::workspace::surfaces::Surface;

use super::figures::{PENDING, size};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, CommandButton, Figures, NumberField, Segmented};

const SOLID_TIP: &str =
    "Wraps thin cortex, fills the marrow and closes the openings up to this size. The outer surface stays where it is.";

fn binding(Bound { app, .. }: Bound) -> Binding<Printer> {
    Binding::new(move || app.preferences.printer(), move |printer| app.preferences.set_printer(printer))
}

pub fn card(bound: Bound, surface: Binding<Surface>, report: Memo<SurfaceReport>) -> impl IntoView {
    let (printer, solid) = (binding(bound), surface.part(|it| &mut it.finishing.solid_mm));
    let is_shown = bound.memo(move |series| surface.with(|it| it.is_for_print(series.volume.grid())));
    let is_ready = bound.memo(move |series| surface.with(|it| it.is_ready_to_print(series.volume.grid())));
    let check = Memo::new(move |_| report.read().printability);
    let verdict = move || {
        let faults = faults_text(&check.get()?, printer.get().least_wall_mm);
        let size_mm = report.read().figures.map(|figures| figures.size_mm.as_dvec3().to_array());
        let is_too_large = size_mm.is_some_and(|size_mm| !printer.get().has_room_for(size_mm));
        let class = if faults.is_some() || is_too_large { "figures fault" } else { "figures sound" };
        let text = faults
            .map_or("Closed, in one piece, and thick enough to print.".into(), |it| it + " The 3D view marks where.")
            + if is_too_large { " It is too large for the printer." } else { "" };
        Some(view! {
            <p class=class role="status">
                {text}
            </p>
        })
    };
    let offer = move |command: &'static str, label: &'static str, is_due: fn(Printability) -> bool| {
        move || check.get().is_some_and(is_due).then(|| view! { <CommandButton command>{label}</CommandButton> })
    };
    view! {
        <Show when=move || is_shown.get()>
            <section class="card stack" aria-label="Print check">
                <div class="solid" data-setting="Make it solid" hidden=move || !is_ready.get()>
                    <Check label="Make it solid" tip=SOLID_TIP value=solid.part(|it| &mut it.on) />
                    <NumberField
                        label="Close openings up to"
                        value=solid.part(|it| &mut it.setting)
                        unit="mm"
                        limits=[0.2, 30.0]
                    />
                </div>
                {verdict}
                <Figures
                    label="Figures for print"
                    rows=move || surface.with(|it| rows(it, &report.read(), printer.get()))
                />
                {offer("finish-thicken", "Thicken the thin walls", |check| check.thinnest_mm.is_some())}
                {offer("finish-struts", "Join the parts by struts", |check| check.loose_parts > 0)}
                <Segmented
                    label="Save it"
                    tip="On the bed it is centred and rests on z = 0. In the patient's coordinates it fits the scan and other models."
                    value=printer.part(|it| &mut it.saves_on_bed)
                    options=[(true, "On the bed"), (false, "In the patient")]
                />
            </section>
        </Show>
    }
}

fn rows(surface: &Surface, report: &SurfaceReport, printer: Printer) -> Vec<(&'static str, String)> {
    if report.halt.is_some() {
        return Vec::new();
    }
    let size_mm = report.figures.map(|figures| figures.size_mm.as_dvec3().to_array());
    let thin = |check: Printability| match check.thinnest_mm {
        Some(mm) => format!("{} mm², down to {:.1} mm", significant(check.thin_mm2, 2), (mm * 10.0).floor() / 10.0),
        None => format!("None under {} mm", printer.least_wall_mm),
    };
    let tunnels = |Printability { tunnels, ringed_tunnels, .. }| match (grouped(tunnels as u64), ringed_tunnels) {
        (count, 0) => count,
        (count, ringed) if ringed == tunnels => format!("{count}, ringed in blue"),
        (count, ringed) => format!("{count}; {ringed} ringed in blue"),
    };
    let fit = |model_mm @ [width, depth, _]: [f64; 3]| match printer.has_room_for(model_mm) {
        false => ": too small",
        true if width > printer.size_mm[0] || depth > printer.size_mm[1] => ": turn the model",
        true => "",
    };
    let mut rows = vec![
        ("Thin walls", report.printability.map(thin)),
        ("Tunnels", report.printability.map(tunnels)),
        ("Model", size_mm.map(|sides| size(sides, 0))),
        ("Printer", size_mm.map(|it| size(printer.size_mm, 0) + fit(it))),
    ];
    let factors =
        surface.finishing.steps.iter().map(|step| if let Step::Scale { factor } = step { *factor } else { 1.0 });
    let scale = Some(factors.product::<f64>()).filter(|&factor| factor != 1.0);
    rows.extend(scale.map(|factor| ("Scale", Some(format!("{}% of life size", significant(100.0 * factor, 4))))));
    rows.into_iter().map(|(name, text)| (name, text.unwrap_or_else(|| PENDING.into()))).collect()
}

pub fn printer(bound: Bound) -> impl IntoView {
    let printer = binding(bound);
    let side = move |axis: usize| {
        let value = printer.map(move |it| it.size_mm[axis], move |it, mm| it.size_mm[axis] = mm);
        view! {
            <NumberField
                label=["Bed width", "Bed depth", "Build height"][axis]
                value
                unit="mm"
                limits=[10.0, 5000.0]
                digits=4
            />
        }
    };
    view! {
        <div class="placing" data-setting="Build volume">
            <span />
            {["Width", "Depth", "Height"].map(|side| view! { <span class="axis">{side}</span> })}
            <span>"Size"</span>
            {[0, 1, 2].map(side)}
        </div>
        <div class="row">
            <span>"Least wall"</span>
            <NumberField
                label="Least wall"
                value=printer.part(|it| &mut it.least_wall_mm)
                unit="mm"
                limits=Printer::WALLS_MM
            />
        </div>
    }
}
