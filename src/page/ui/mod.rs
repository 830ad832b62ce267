//! The Leptos components. They show the application's state and hand it the user's input, and decide nothing.

mod binding;
mod blinded;
mod bookmarks;
mod compare;
mod controls;
mod deferred;
mod dialogs;
mod editor;
mod first_slice;
mod frame;
mod keys;
mod layouts;
mod marks;
mod measure;
mod messages;
mod meter;
mod panels;
mod path;
mod plan;
mod records;
mod report;
mod segments;
mod series_list;
mod staged_start;
mod status;
mod surfaces;
mod synthetic;
mod teaching;
mod toolbar;
mod views;
mod welcome;

use std::cell::OnceCell;

use editor::Photo;
use frame::Frame;
use leptos::prelude::*;
use staged_start::StagedStart;
use tomolens_app::App;
use tomolens_app::interface::Interface;
use tomolens_core::ids::SeriesId;
pub use views::annotations_of;

/// What only a page has.
#[derive(Clone, Copy)]
pub struct PageState {
    staged_start: StagedStart,
    /// The series that is being dragged from the list.
    dragged: RwSignal<Option<SeriesId>>,
    /// For the eyedropper.
    photo: RwSignal<Option<Photo>>,
    /// Whether the code of the views, panels and dialogs has been downloaded.
    pub has_panels: RwSignal<bool>,
    /// Starts the new version that is waiting, if there is one.
    pub update: RwSignal<Option<js_sys::Function>, LocalStorage>,
}

// Not a context, as events are handled outside of any component.
thread_local!(static MOUNTED: OnceCell<(&'static App, PageState)> = const { OnceCell::new() });

pub fn mount(app: &'static App) -> PageState {
    let (dragged, photo, has_panels) = Default::default();
    let page = PageState {
        staged_start: StagedStart::new(app),
        dragged,
        photo,
        has_panels,
        update: RwSignal::new_local(None),
    };
    MOUNTED.with(|mounted| _ = mounted.set((app, page)));
    leptos::mount::mount_to_body(Frame);
    page
}

fn mounted() -> (&'static App, PageState) {
    MOUNTED.with(|mounted| *mounted.get().expect("components exist only once the page is mounted"))
}

fn app() -> &'static App {
    mounted().0
}

fn interface() -> &'static Interface {
    app().interface
}

fn page() -> PageState {
    mounted().1
}
