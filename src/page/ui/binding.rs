//! Ties a control to a value: how to read it, and the command that changes it.

use leptos::prelude::*;
use tomolens_app::App;
use tomolens_app::library::OpenSeries;
use tomolens_core::view::Rendering;
use tomolens_document::workspace::{Edit, Look};

use super::app;

pub trait Value: Clone + PartialEq + Send + Sync + 'static {}
impl<T: Clone + PartialEq + Send + Sync + 'static> Value for T {}

pub struct Binding<T: Value> {
    value: Memo<T>,
    change: Callback<T>,
}

impl<T: Value> Clone for Binding<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Value> Copy for Binding<T> {}

impl<T: Value> Binding<T> {
    pub fn new(read: impl Fn() -> T + Send + Sync + 'static, change: impl Fn(T) + Send + Sync + 'static) -> Self {
        Self { value: Memo::new(move |_| read()), change: Callback::new(change) }
    }

    pub fn get(self) -> T {
        self.value.get()
    }

    pub fn with<U>(self, read: impl FnOnce(&T) -> U) -> U {
        self.value.with(read)
    }

    /// `None` once its component is gone. A field that is removed with typed text in it still reports a change.
    pub fn current(self) -> Option<T> {
        self.value.try_get_untracked()
    }

    pub fn set(self, value: T) {
        self.change.try_run(value);
    }

    pub fn update(self, change: impl FnOnce(&mut T)) {
        let Some(mut value) = self.current() else { return };
        change(&mut value);
        self.set(value);
    }

    /// Another view of the value, which `write` puts back.
    pub fn map<U: Value>(
        self,
        read: impl Fn(&T) -> U + Send + Sync + 'static,
        write: impl Fn(&mut T, U) + Send + Sync + 'static,
    ) -> Binding<U> {
        Binding::new(move || self.with(&read), move |part| self.update(|whole| write(whole, part)))
    }

    /// One of the value's fields.
    pub fn part<U: Value>(self, field: fn(&mut T) -> &mut U) -> Binding<U> {
        self.map(move |whole| field(&mut whole.clone()).clone(), move |whole, part| *field(whole) = part)
    }

    /// A single-precision field, for a slider.
    pub fn number(self, field: fn(&mut T) -> &mut f32) -> Binding<f64> {
        self.map(move |whole| (*field(&mut whole.clone())).into(), move |whole, number| *field(whole) = number as f32)
    }
}

impl Binding<f64> {
    pub fn percent(self) -> Self {
        self.map(|share| share * 100.0, |share, percent| *share = percent / 100.0)
    }
}

impl<T: Value> From<RwSignal<T>> for Binding<T> {
    fn from(signal: RwSignal<T>) -> Self {
        Self::new(move || signal.get(), move |value| signal.set(value))
    }
}

/// The series that a view or a panel is about. Its grid and unit stay the same for as long as the component lives.
#[derive(Clone, Copy)]
pub struct Bound {
    pub app: &'static App,
    pub series: Memo<OpenSeries>,
}

impl Bound {
    /// Shows `content` for the series that `find` gives, anew only when that is another volume.
    pub fn each<V: IntoView + 'static>(
        find: impl Fn() -> Option<OpenSeries> + Copy + Send + Sync + 'static,
        content: impl Fn(Self) -> V + Send + Sync + 'static,
    ) -> impl IntoView {
        // A synthetic volume is made anew while its recipe is dragged.
        let key = |OpenSeries { id, volume, look, .. }: &OpenSeries| {
            if volume.info.synthetic { Err((*id, volume.grid().lattice())) } else { Ok((volume.clone(), look.in_suv)) }
        };
        let (app, volume) = (app(), Memo::new(move |_| find().as_ref().map(key)));
        let turn =
            Memo::new(move |last: Option<&(u32, bool)>| (last.map_or(0, |last| last.0 + 1), volume.read().is_some()));
        let content = std::sync::Arc::new(content);
        let build = move |_| {
            untrack(|| {
                let first = find()?;
                // Until the component goes, it keeps its last series.
                let series = Memo::new(move |last: Option<&OpenSeries>| {
                    find().filter(|series| key(series) == key(&first)).unwrap_or_else(|| last.unwrap_or(&first).clone())
                });
                Some(content(Self { app, series }))
            })
        };
        // Keyed, so that no element of one series' controls, with its focus or typed text, serves the next.
        view! { <For each=move || Some(turn.get()).filter(|turn| turn.1) key=|turn| turn.0 children=build /> }
    }

    /// Without subscribing.
    pub fn now(self) -> OpenSeries {
        self.series.get_untracked()
    }

    pub fn edit(self, edit: Edit) {
        self.app.document.edit(self.now().id, edit);
    }

    pub fn memo<T: Value>(self, read: impl Fn(&OpenSeries) -> T + Send + Sync + 'static) -> Memo<T> {
        Memo::new(move |_| self.series.with(&read))
    }

    pub fn look<T: Value>(self, read: fn(&Look) -> T, edit: fn(T) -> Edit) -> Binding<T> {
        Binding::new(move || read(&self.series.read().look), move |value| self.edit(edit(value)))
    }

    pub fn rendering(self) -> Binding<Rendering> {
        self.look(|look| look.rendering, |rendering| Edit::Rendering(rendering.into()))
    }

    /// That of the numbers which the user sees and types: see [`Self::scaled`].
    pub fn unit(self) -> String {
        self.now().scale().unit
    }

    /// One of the series' values, in the [unit](Self::unit) that the user has chosen.
    pub fn scaled(self, value: Binding<f64>) -> Binding<f64> {
        let factor = self.now().scale().factor;
        value.map(move |value| value * factor, move |value, shown| *value = shown / factor)
    }
}
