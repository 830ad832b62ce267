//! A figure for a paper: its settings, beside a preview.

use leptos::prelude::*;
use tomolens_app::features::{Background, FigureStyle};
use tomolens_app::platform::{Annotation, Image};
use tomolens_app::reactive::Task;
use tomolens_core::view::{Camera, Navigation};
use tomolens_document::workspace::{Command, ViewKind};

use crate::ui::app;
use crate::ui::binding::Binding;
use crate::ui::controls::{Check, CommandButton, Dialog, NumberField, Segmented};

const PREVIEW_PX: f64 = 640.0;
/// The preview waits so long for the next change.
const REST_MS: u32 = 150;

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let (app, style) = (app(), Binding::from(app().figures.style));
    let size = Memo::new(move |_| app.figures.size_of(&style.get()).unwrap_or_default());
    let height = Binding::new(move || size.get().0.y, move |mm| style.update(|it| it.height_mm = Some(mm)));
    let width = style.map(
        |it| it.width_mm,
        |it, mm| (it.width_mm, it.height_mm) = (mm, it.height_mm.map(|height| height * mm / it.width_mm)),
    );
    let is_layout = style.map(
        |it| it.is_layout,
        |it, is_layout| {
            *it =
                FigureStyle { is_layout, width_mm: if is_layout { 175.0 } else { 85.0 }, height_mm: None, ..it.clone() }
        },
    );
    let check = move |(annotation, label): (Annotation, &'static str)| {
        let write = move |it: &mut FigureStyle, is_shown: bool| {
            it.left_out.retain(|&other| other != annotation);
            it.left_out.extend((!is_shown).then_some(annotation));
        };
        view! { <Check label value=style.map(move |it| !it.left_out.contains(&annotation), write) /> }
    };
    // The views whose camera allows no scale bar.
    let unscaled = Memo::new(move |_| {
        let panels =
            app.figures.panels(app.document.focused_view(), &style.get()).into_iter().flat_map(|(_, panels)| panels);
        let cameras = panels.filter_map(|(view, _)| Some((view, app.document.kind_of(view).camera()?)));
        let is_wanted = !style.get().left_out.contains(&Annotation::ScaleBar);
        Vec::from_iter(cameras.filter(|(_, camera)| is_wanted && camera.navigation == Navigation::Perspective))
    });
    let make_parallel = move |_| {
        for (view, camera) in unscaled.get_untracked() {
            app.document
                .send(Command::SetView(view, ViewKind::Space(Camera { navigation: Navigation::Parallel, ..camera })));
        }
    };
    let backgrounds =
        [(Background::White, "White"), (Background::Black, "Black"), (Background::Transparent, "Transparent")];
    view! {
        <Dialog title="Figure for a paper" wide=true on_close=close>
            <div class="figure-maker scroll">
                {preview(style, Memo::new(move |_| unscaled.read().len()))} <div class="stack">
                    <Segmented
                        label="Figure of"
                        value=is_layout
                        options=[(false, "This view"), (true, "All views, lettered")]
                    />
                    <Segmented label="Background" value=style.part(|it| &mut it.background) options=backgrounds />
                    <div class="row">
                        <span>"Size"</span>
                        <span class="pair">
                            <NumberField label="Width" value=width unit="mm" limits=[20.0, 1000.0] digits=3 />
                            "×"
                            <NumberField label="Height" value=height unit="mm" limits=[20.0, 1000.0] digits=3 />
                        </span>
                    </div>
                    <div class="row">
                        <span>"Resolution"</span>
                        <span class="pair">
                            <NumberField
                                label="Resolution"
                                value=style.part(|it| &mut it.dots_per_inch)
                                unit="dpi"
                                limits=[50.0, 2400.0]
                            />
                            <span class="figures">
                                {move || format!("{} × {} px", size.get().1.x, size.get().1.y)}
                            </span>
                        </span>
                    </div>
                    <div class="annotations" role="group" aria-label="Annotations">
                        {Annotation::ALL.map(check)}
                    </div>
                    <Show when=move || !unscaled.read().is_empty()>
                        <p class="figures">"3D in perspective has no single scale, and so no scale bar."</p>
                        <button type="button" on:click=make_parallel>
                            "Use the parallel camera"
                        </button>
                    </Show>
                </div>
            </div>
            {crate::ui::messages::recent()}
            <div class="actions" on:click=move |_| close.run(())>
                <CommandButton command="copy-figure">"Copy"</CommandButton>
                <CommandButton command="save-figure" primary=true>
                    "Save as PNG"
                </CommandButton>
            </div>
        </Dialog>
    }
}

/// It is drawn anew whenever the style or `cameras` changes.
fn preview(style: Binding<FigureStyle>, cameras: Memo<usize>) -> impl IntoView {
    let (app, canvas, is_busy) = (app(), NodeRef::<leptos::html::Canvas>::new(), RwSignal::new(true));
    Effect::new(move |_: Option<Option<Task>>| {
        let (canvas, style, _) = (canvas.get()?, style.get(), cameras.get());
        let longest_mm = untrack(|| app.figures.size_of(&style))?.0.max_element();
        let style = FigureStyle { dots_per_inch: PREVIEW_PX * 25.4 / longest_mm, ..style };
        is_busy.set(true);
        Some(Task::spawn(async move {
            app.platform.clock.sleep(REST_MS).await;
            match app.figures.draw(app.document.focused_view(), &style, &Default::default()).await {
                Ok(Image { size, rgba }) => crate::ui::controls::paint(&canvas, size, &rgba),
                Err(error) => app.messages.report("The figure could not be drawn", &error),
            }
            is_busy.try_set(false);
        }))
    });
    view! {
        <div class="preview" aria-busy=move || is_busy.get().to_string()>
            <canvas node_ref=canvas role="img" aria-label="Preview of the figure" />
        </div>
    }
}
