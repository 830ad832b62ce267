//! Saving one surface or all, in the format that was last chosen.

use leptos::prelude::*;

use crate::export::meshes::Format;
use crate::ui::binding::Binding;
use crate::ui::commands;
use crate::ui::controls::{Icon, Menu, MenuItem, Symbol};
use crate::web::Session;
use crate::web::surfaces::{Halt, Report};
use crate::workspace::surfaces::Surface;

#[derive(Clone, Copy, Default)]
pub struct Choice(RwSignal<Format>);

fn name(format: Format) -> String {
    format.extension().to_uppercase()
}

fn purpose(format: Format) -> &'static str {
    match format {
        Format::Stl => "Every printer and slicer",
        Format::Obj => "With names and normals",
        Format::Ply => "With colours",
        Format::Glb => "Web and AR, in metres",
        Format::ThreeMf => "Printing in colour",
    }
}

pub fn controls(session: Session, surface: Binding<Surface>, report: Memo<Report>) -> impl IntoView {
    let (Choice(format), series) = (expect_context(), surface.get().series);
    let is_empty = move || report.with(|it| it.triangles.is_none() && matches!(it.halt, Some(Halt::Failed(_))));
    let shown = Memo::new(move |_| session.with(|it| it.surfaces_of(series).filter(|it| it.visible).count()));
    let item = move |own| view! { <MenuItem label=name(own) hint=purpose(own) on_click=move |_| format.set(own) /> };
    view! {
        <div class="saving ends-right">
            <button type="button" class="primary" disabled=is_empty on:click=move |_| session.save_surfaces(vec![surface.get()], format.get())>
                <Icon symbol=Symbol::SAVE />"Save as "{move || name(format.get())}
            </button>
            <Menu label="File format" symbol=Symbol::DOWN compact=true>{Format::ALL.map(item)}</Menu>
            {move || (shown.get() > 1).then(|| view! {
                <button type="button" title="All visible surfaces in one file" on:click=move |_| session.save_surfaces(visible(session), format.get())>"Save all"</button>
            })}
        </div>
    }
}

fn visible(session: Session) -> Vec<Surface> {
    let Some(subject) = session.focused_subject() else { return Vec::new() };
    session.with(|workspace| workspace.surfaces_of(subject.id).filter(|surface| surface.visible).cloned().collect())
}

/// For the toolbar's menu.
pub fn save_items() -> impl IntoView {
    let (session, Choice(format)) = (crate::ui::session(), expect_context());
    let count = visible(session).len();
    let label = if count > 1 { "Visible surfaces" } else { "Surface" };
    view! {
        <MenuItem
            label
            hint=name(format.get())
            disabled=count == 0
            on_click=move |_| session.save_surfaces(visible(session), format.get())
        />
    }
}

pub fn choices(session: Session) -> impl Iterator<Item = commands::Choice> {
    let choice = move |format| {
        let label = format!("Save the visible surfaces as {}", name(format));
        commands::Choice::new(label, move || session.save_surfaces(visible(session), format))
    };
    Format::ALL.into_iter().filter(move |_| !visible(session).is_empty()).map(choice)
}
