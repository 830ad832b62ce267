//! The lumen along a path, as a plot.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_analysis::path::CrossSection;
use tomolens_app::features::LumenFigures;
use tomolens_app::views::Input;
use tomolens_core::text::significant;
use tomolens_core::view::round_length;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::Path;

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Segmented, on_input, size_of};

/// Around the plot, for its numbers.
const MARGINS_PX: [DVec2; 2] = [DVec2::new(26.0, 16.0), DVec2::new(8.0, 16.0)];
/// The handle of the reference's mark.
const REFERENCE: usize = 0;

/// From a place and a size to pixels.
#[derive(Clone, Copy)]
struct Axes {
    most: DVec2,
    size: DVec2,
}

impl Axes {
    fn new(lumen: &LumenFigures, is_area: bool, size: DVec2) -> Self {
        let sizes =
            lumen.profile.sections.iter().flatten().map(|it| if is_area { it.area_mm2 } else { it.greatest_mm });
        Self { most: DVec2::new(lumen.profile.length_mm, 1.08 * sizes.fold(1e-9, f64::max)), size }
    }

    fn inner(self) -> DVec2 {
        (self.size - MARGINS_PX[0] - MARGINS_PX[1]).max(DVec2::ONE)
    }

    fn px(self, place_mm: f64, size: f64) -> DVec2 {
        MARGINS_PX[0] + self.inner() * DVec2::new(place_mm / self.most.x, 1.0 - size / self.most.y)
    }

    fn place_mm(self, px: DVec2) -> f64 {
        ((px.x - MARGINS_PX[0].x) / self.inner().x).clamp(0.0, 1.0) * self.most.x
    }
}

/// A press goes to that place, and the reference's mark can be dragged.
pub fn plot(bound: Bound, entry: Binding<Entry<Path>>, lumen: Memo<Option<LumenFigures>>) -> impl IntoView {
    let (paths, node, is_area) = (bound.app.paths, NodeRef::new(), RwSignal::new(false));
    let size = size_of(node);
    let axes = move || Some(Axes::new(lumen.read().as_ref()?, is_area.get(), size.get()));
    on_input(node, move |input| {
        let (Input::Press(drag) | Input::Drag(drag)) = input else { return };
        let Some((entry, place_mm)) = entry.current().zip(untrack(axes).map(|axes| axes.place_mm(drag.at))) else {
            return;
        };
        paths.go_to(&entry, place_mm);
        if drag.handle == Some(REFERENCE) && !drag.is_click() {
            paths.set_reference(entry, place_mm);
        }
    });
    let now = move || {
        let (axes, place_mm) = (axes()?, paths.place_mm(&entry.get())?);
        let [top, bottom] = [axes.most.y, 0.0].map(|size| axes.px(place_mm, size));
        Some(format!("M{:.1} {:.1}V{:.1}", top.x, top.y, bottom.y))
    };
    view! {
        <div class="lumen-plot" style:--curve=move || entry.get().color.css()>
            <div node_ref=node role="img" aria-label="The lumen along the path" title="Click to go there. Drag the reference to move it">
                <svg class="chart" aria-hidden="true">
                    {move || Some(drawing(lumen.read().as_ref()?, is_area.get(), axes()?))}
                    <path class="now" d=now />
                </svg>
            </div>
            <Segmented label="Plot" value=is_area.into() options=[(false, "Diameters"), (true, "Area")] />
        </div>
    }
}

/// Of the diameters, for the report.
pub fn chart(lumen: &LumenFigures, size: DVec2) -> impl IntoView + use<> {
    view! {
        <svg
            class="chart lumen-plot"
            role="img"
            aria-label="The lumen along the path"
            viewBox=format!("0 0 {} {}", size.x, size.y)
        >
            {drawing(lumen, false, Axes::new(lumen, false, size))}
        </svg>
    }
}

/// The equivalent diameter in a band from the least to the greatest, or else the area.
fn drawing(lumen: &LumenFigures, is_area: bool, axes: Axes) -> impl IntoView + use<> {
    let size_of = if is_area { |it: &CrossSection| it.area_mm2 } else { CrossSection::diameter_mm };
    let points = |run: &mut dyn Iterator<Item = &CrossSection>, size: fn(&CrossSection) -> f64| {
        Vec::from_iter(run.map(|it| axes.px(it.place_mm, size(it))).map(|px| format!("{:.1} {:.1}", px.x, px.y)))
            .join("L")
    };
    let (mut line, mut band) = (String::new(), String::new());
    for run in lumen.profile.sections.split(Option::is_none).filter(|run| !run.is_empty()) {
        line += &format!("M{}", points(&mut run.iter().flatten(), size_of));
        let above = points(&mut run.iter().flatten(), |it| it.greatest_mm);
        band += &format!("M{above}L{}Z", points(&mut run.iter().flatten().rev(), |it| it.least_mm));
    }
    let ticks = |most: f64, room_px: f64| {
        let step = round_length(most * (60.0 / room_px).min(0.45));
        (0..).map(move |tick| f64::from(tick) * step).take_while(move |&it| it <= most)
    };
    let rows = ticks(axes.most.y, axes.inner().y).map(|size| {
        let px = axes.px(0.0, size);
        view! {
            <path class="grid" d=format!("M{} {:.1}h{:.1}", px.x, px.y, axes.inner().x) />
            <text class="down" x=px.x - 4.0 y=px.y + 3.0>
                {significant(size, 3)}
            </text>
        }
    });
    let columns = ticks(axes.most.x, axes.inner().x).map(|mm| {
        view! {
            <text x=axes.px(mm, 0.0).x y=axes.size.y - 3.0>
                {significant(mm, 3)}
            </text>
        }
    });
    let [narrowest, reference] = [&lumen.narrowest, &lumen.reference].map(|it| axes.px(it.place_mm, size_of(it)));
    let unit = if is_area { "Area in mm², over mm along the path" } else { "Diameter in mm, over mm along the path" };
    view! {
        {rows.collect_view()}
        {columns.collect_view()}
        <text class="unit" y="9">
            {unit}
        </text>
        <path class="band" d=(!is_area).then_some(band) />
        <path class="line" d=line />
        <circle class="narrowest" r="3" cx=narrowest.x cy=narrowest.y />
        <g
            class="reference"
            data-handle=REFERENCE
            transform=format!("translate({:.1} {:.1})", reference.x, reference.y)
        >
            <circle r="7" />
            <text y="3.5">"R"</text>
        </g>
    }
}
