//! The 3D view's annotations.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_app::App;
use tomolens_app::graphics::Health;
use tomolens_core::view::{Camera, Illustration, Navigation, Projection};
use tomolens_document::workspace::{Command, ViewKind};

use super::color_bar::color_bars;
use super::cube::Cube;
use super::layers::Surface;
use super::ruler::ruler;
use super::{ViewLayer, heading};
use crate::ui::binding::{Binding, Bound};

pub fn camera_of(app: &'static App, view: impl Fn() -> usize + Copy + Send + Sync + 'static) -> Binding<Camera> {
    Binding::new(
        move || app.document.kind_of(view()).camera().unwrap_or_default(),
        move |camera| app.document.send(Command::SetView(view(), ViewKind::Space(camera))),
    )
}

pub fn view(bound: Bound, index: usize, size: Memo<DVec2>) -> impl IntoView {
    let volume = bound.now().volume;
    if !volume.is_stack() {
        return view! {
            {heading(bound, index, "3D")}
            <p class="absent">{crate::ui::panels::why_no_3d(&volume)}</p>
        }
        .into_any();
    }
    let camera = camera_of(bound.app, move || index);
    let projection = bound.memo(move |series| Projection::Space(series.eye(&camera.get(), size.get()), size.get()));

    let preset = bound.memo(|series| series.look.preset.clone().filter(|_| series.look.volume_visible));
    let is_on_paper = bound.memo(|series| series.look.rendering.illustration == Illustration::PenAndInk);
    let hint = move || (camera.get().navigation == Navigation::Fly).then_some("W A S D move · Q E roll · drag to look");
    view! {
        <Surface
            layer=ViewLayer {
                bound,
                index,
                projection,
            }
            orbits=true
        />
        <Show when=move || bound.app.graphics.health.get() == Health::Unknown>
            <p class="absent">
                <span>"Testing the graphics card…"</span>
            </p>
        </Show>
        <Show when=move || bound.app.graphics.health.get() == Health::Without3d>
            <p class="absent" role="alert">
                {tomolens_app::Error::No3d.to_string()}
                "."
            </p>
        </Show>
        {heading(bound, index, "3D")}
        <span class="corner bottom-left" class:on-paper=is_on_paper>
            {crate::ui::panels::photography::progress(bound, index)}
            <span>{preset}</span>
            {crate::ui::segments::labels(bound)}
            <span>{hint}</span>
        </span>
        <Show when=move || camera.get().navigation == Navigation::Parallel>{ruler(bound, projection)}</Show>
        <Cube camera stance=(!volume.info.unoriented).then(|| volume.info.stance()) />
        {crate::ui::surfaces::legends(bound)}
        {color_bars(bound, true)}
    }
    .into_any()
}
