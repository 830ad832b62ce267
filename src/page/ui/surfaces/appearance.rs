//! How a surface is drawn.

use leptos::prelude::*;
use tomolens_analysis::surface::Recipe;
use tomolens_core::view::Drawing;
use tomolens_document::workspace::surfaces::{Paint, Surface};

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, Segmented, Select, Slider};

pub fn controls(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let (app, Surface { id, series, .. }) = (bound.app, surface.get());
    let display = surface.part(|it| &mut it.display);
    let (style, paint) = (display.part(|it| &mut it.style), display.part(|it| &mut it.paint));
    let paints = Memo::new(move |_| {
        let own = [(Paint::Color, "Its colour"), (Paint::Curvature, "Curvature"), (Paint::Deviation, "Distance moved")];
        app.document.with(|workspace| {
            let others = workspace.surfaces_of(series).filter(|other| other.id != id);
            let others = others.map(|other| (Paint::DistanceTo(other.id), format!("Distance to {}", other.name)));
            own.into_iter().map(|(paint, name)| (paint, name.to_owned())).chain(others).collect::<Vec<_>>()
        })
    });
    let normal_mm = 1.5 * Recipe::voxel_mm(bound.now().volume.grid()) as f32;
    let normals =
        style.map(|it| it.normals_mm > 0.0, move |it, shown| it.normals_mm = if shown { normal_mm } else { 0.0 });
    view! {
        <Slider
            label="Opacity"
            value=surface.number(|it| &mut it.opacity).percent()
            range=[0.0, 100.0]
            step=1.0
            unit="%"
            reset=100.0
        />
        {move || {
            view! {
                <Select
                    label="Colour by"
                    tip="Distance moved shows how far the stages have taken the surface from the plain one"
                    value=paint
                    options=paints.get()
                />
            }
        }}
        <Segmented
            label="Drawing"
            value=style.part(|it| &mut it.drawing)
            options=Drawing::ALL.map(|it| (it, it.name()))
        />
        <div class="switches">
            <Check
                label="Flat shading"
                tip="Lights each triangle as the plane that it is"
                value=style.part(|it| &mut it.flat)
            />
            <Check label="Lighting" value=style.part(|it| &mut it.lit) />
            <Check
                label="Cull back faces"
                tip="Leaves out the triangles that face away"
                value=style.part(|it| &mut it.culled)
            />
            <Check label="Normals" tip="A short line outwards from each vertex" value=normals />
            <Check
                label="Axes"
                tip="From the crosshair to the patient's left, back and head"
                value=display.part(|it| &mut it.shows_axes)
            />
            <Check
                label="Cell grid"
                tip="The scan's box, and its cells around the crosshair. Zoom in, or lower the opacity, to see them."
                value=display.part(|it| &mut it.shows_cells)
            />
            <Check label="Outline in slices" value=display.part(|it| &mut it.outlined) />
        </div>
    }
}
