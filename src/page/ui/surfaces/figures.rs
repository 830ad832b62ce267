//! A surface's figures, and why it has none.

use leptos::prelude::*;
use tomolens_analysis::surface::mesh;
use tomolens_analysis::surface::mesh::{Contact, Defects, Deviation};
use tomolens_app::features::{Halt, SurfaceReport};
use tomolens_core::text::{counted, grouped, significant};
use tomolens_document::workspace::surfaces::{Paint, Surface};

use crate::ui::binding::Binding;
use crate::ui::controls::{CommandButton, Figures};

pub const PENDING: &str = "…";

pub fn warning(report: Memo<SurfaceReport>) -> impl IntoView {
    let text = Memo::new(move |_| report.read().warning.clone());
    move || {
        text.get().map(|text| {
            view! {
                <p class="figures fault" role="status">
                    {text}
                </p>
            }
        })
    }
}

pub fn halt(report: Memo<SurfaceReport>) -> impl IntoView {
    let halt = Memo::new(move |_| report.with(|report| (report.halt.clone(), report.triangles.is_some())));
    move || match halt.get() {
        (None, _) => None,
        (Some(Halt::Failed(cause)), has_mesh) => {
            let failure = if has_mesh { "It could not be measured" } else { "It could not be made" };
            Some(
                view! {
                    <p class="figures fault" role="status">
                        {failure}
                        ": "
                        {cause.to_string()}
                        "."
                    </p>
                }
                .into_any(),
            )
        }
        (Some(Halt::Cancelled), _) => Some(
            view! {
                <div class="pair">
                    <p class="figures fault" role="status">
                        "Stopped before it was done."
                    </p>
                    <CommandButton command="continue-surface">"Continue"</CommandButton>
                </div>
            }
            .into_any(),
        ),
    }
}

pub fn table(surface: Binding<Surface>, report: Memo<SurfaceReport>) -> impl IntoView {
    view! { <Figures label="Figures of the surface" rows=move || surface.with(|surface| rows(surface, &report.read())) /> }
}

/// The rows keep their places while their values are worked out.
fn rows(surface: &Surface, report: &SurfaceReport) -> Vec<(&'static str, String)> {
    if report.halt.is_some() && report.triangles.is_none() {
        return Vec::new();
    }
    let of_mesh = |text: fn(mesh::Figures) -> String| report.figures.map(text);
    let of_change = |text: fn(Deviation) -> String| report.deviation.map(text);
    let mut rows = vec![
        ("Triangles", report.triangles.map(grouped)),
        ("Parts", of_mesh(parts)),
        ("Closed", of_mesh(|it| soundness(it.defects))),
        ("Volume", of_mesh(|it| if it.defects.is_closed() { volume(it.volume_mm3) } else { "–".into() })),
        ("Area", of_mesh(|it| format!("{} cm²", significant(it.area_mm2 / 100.0, 4)))),
        ("Size", of_mesh(|it| size(it.size_mm.as_dvec3().into(), 1))),
    ];
    if surface.recipe.in_effect() != surface.recipe.reference() && !surface.finishing.is_in_effect() {
        rows.extend([
            ("Volume kept", of_change(|it| it.volume_kept.map_or("–".into(), |it| format!("{:.1}%", 100.0 * it)))),
            ("Mean distance", of_change(|it| length(it.mean_mm))),
            ("Largest distance", of_change(|it| length(it.largest_mm))),
        ]);
    }
    if matches!(surface.display.paint, Paint::DistanceTo(_)) {
        rows.push(("Gap to the other", report.contact.map(gap)));
    }
    rows.into_iter().map(|(name, text)| (name, text.unwrap_or_else(|| PENDING.into()))).collect()
}

fn parts(mesh::Figures { parts, cavities, .. }: mesh::Figures) -> String {
    let parts = grouped(parts as u64);
    match cavities {
        0 => parts,
        1 => format!("{parts}, with 1 cavity"),
        _ => format!("{parts}, with {} cavities", grouped(cavities as u64)),
    }
}

fn soundness(defects: Defects) -> String {
    match defects {
        Defects { open_edges: count @ 1.., .. } => format!("No: {}", counted(count, "open edge")),
        Defects { crowded_edges: count @ 1.., .. } => format!("No: {}", counted(count, "non-manifold edge")),
        Defects { pinched_vertices: count @ 1.., .. } => format!("Yes, but {}", counted(count, "pinched point")),
        Defects { triangles_without_area: count @ 1.., .. } => format!("Yes, but {}", counted(count, "empty triangle")),
        _ => "Yes".into(),
    }
}

fn gap(contact: Contact) -> String {
    match contact {
        Contact::Apart(least_mm) => length(least_mm.into()),
        Contact::Nested(least_mm) => format!("Nested, {}", length(least_mm.into())),
        Contact::Overlapping => "None: they overlap".into(),
    }
}

pub fn size(sides_mm: [f64; 3], decimals: usize) -> String {
    sides_mm.map(|side| format!("{side:.decimals$}")).join(" × ") + " mm"
}

fn volume(volume_mm3: f64) -> String {
    format!("{} ml", significant(volume_mm3 / 1000.0, 4))
}

fn length(length_mm: f64) -> String {
    format!("{length_mm:.*} mm", if length_mm < 0.1 { 3 } else { 2 })
}
