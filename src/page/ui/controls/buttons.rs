//! Icon buttons and menus.

use gloo::events::{EventListener, EventListenerOptions, EventListenerPhase};
use leptos::ev;
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::{Icon, Symbol};

/// A prop, as Leptos attaches a component's `on:click` once more each time that it rebuilds the view in place.
pub struct OnClick(Box<dyn FnMut(ev::MouseEvent)>);

impl<F: FnMut(ev::MouseEvent) + 'static> From<F> for OnClick {
    fn from(handler: F) -> Self {
        Self(Box::new(handler))
    }
}

#[component]
pub fn IconButton(
    /// The id of the command that does the same.
    #[prop(optional)]
    command: Option<&'static str>,
    #[prop(into)] symbol: Signal<Symbol>,
    #[prop(into)] label: Signal<String>,
    /// Shown on hover instead of the label.
    #[prop(into, optional)]
    tip: MaybeProp<String>,
    #[prop(into, optional)] pressed: MaybeProp<bool>,
    #[prop(into, optional)] disabled: Signal<bool>,
    #[prop(into)] on_click: OnClick,
) -> impl IntoView {
    view! {
        <button
            type="button"
            class="icon-button"
            data-command=command
            aria-label=label
            title=move || tip.get().unwrap_or_else(|| label.get())
            aria-pressed=move || pressed.get().map(|pressed| pressed.to_string())
            disabled=disabled
            on:click=on_click.0
        >
            <Icon symbol />
        </button>
    }
}

#[component]
pub fn Menu(
    label: &'static str,
    #[prop(optional)] symbol: Option<Symbol>,
    /// Shows only the symbol.
    #[prop(optional)]
    compact: bool,
    /// A menu may hold only items, so one with fields is a dialog that holds menus.
    #[prop(optional)]
    has_fields: bool,
    #[prop(into, optional)] disabled: Signal<bool>,
    children: ChildrenFn,
) -> impl IntoView {
    let (is_open, root) = (RwSignal::new(false), NodeRef::<leptos::html::Div>::new());
    let outside = window_event_listener(ev::pointerdown, move |event| {
        let target = event.target().and_then(|target| target.dyn_into().ok());
        if is_open.get_untracked() && root.get_untracked().is_some_and(|root| !root.contains(target.as_ref())) {
            is_open.set(false);
        }
    });
    on_cleanup(move || outside.remove());
    // Wherever the focus is, and before a tool takes the key.
    let options = EventListenerOptions { phase: EventListenerPhase::Capture, passive: false };
    StoredValue::new_local(EventListener::new_with_options(&window(), "keydown", options, move |event| {
        if is_open.get_untracked() && event.dyn_ref().map(ev::KeyboardEvent::key).as_deref() == Some("Escape") {
            event.prevent_default();
            is_open.set(false);
        }
    }));
    let on_focus_out = move |event: ev::FocusEvent| {
        let next = event.related_target().and_then(|target| target.dyn_into::<web_sys::Node>().ok());
        if next.zip(root.get_untracked()).is_some_and(|(next, root)| !root.contains(Some(&next))) {
            is_open.set(false);
        }
    };
    let on_key = move |event: ev::KeyboardEvent| {
        let Some(buttons) =
            root.get_untracked().and_then(|root| root.query_selector_all("button:enabled:not([tabindex]), input").ok())
        else {
            return;
        };
        let focused =
            (0..buttons.length()).position(|index| buttons.get(index) == document().active_element().map(Into::into));
        let next = match event.key().as_str() {
            // The listener above has closed it, and the focus goes back to its button.
            "Escape" if event.default_prevented() => 0,
            "ArrowDown" => focused.unwrap_or(0) + 1,
            "ArrowUp" => focused.unwrap_or(0) + buttons.length() as usize - 1,
            _ => return,
        };
        event.prevent_default();
        _ = buttons
            .get(next as u32 % buttons.length())
            .map(|button| button.unchecked_into::<web_sys::HtmlElement>().focus());
    };
    let role = if has_fields { "dialog" } else { "menu" };
    view! {
        <div class="menu" data-setting=label node_ref=root on:keydown=on_key on:focusout=on_focus_out>
            <button
                type="button"
                class=if compact { "icon-button" } else { "quiet" }
                aria-label=label
                title=compact.then_some(label)
                aria-haspopup=role
                aria-expanded=move || is_open.get().to_string()
                disabled=disabled
                on:click=move |_| is_open.update(|is_open| *is_open = !*is_open)
            >
                {symbol.map(|symbol| view! { <Icon symbol /> })}
                {(!compact)
                    .then(|| {
                        view! {
                            <span class="caption">{label}</span>
                            <Icon symbol=Symbol::DOWN />
                        }
                    })}
            </button>
            {move || {
                is_open
                    .get()
                    .then(|| {
                        view! {
                            <div class="menu-list" role=role aria-label=label on:click=move |_| is_open.set(false)>
                                {untrack(|| children())}
                            </div>
                        }
                    })
            }}
        </div>
    }
}

#[component]
pub fn MenuItem(
    /// The id of the command that does the same.
    #[prop(into, optional)]
    command: Option<String>,
    #[prop(into)] label: String,
    #[prop(into, optional)] hint: String,
    #[prop(optional)] disabled: bool,
    /// Of several that exclude each other.
    #[prop(optional_no_strip)]
    chosen: Option<bool>,
    /// Of one that is on or off by itself.
    #[prop(optional_no_strip)]
    checked: Option<bool>,
    #[prop(into)] on_click: OnClick,
) -> impl IntoView {
    let role = chosen.and(Some("menuitemradio")).or(checked.and(Some("menuitemcheckbox"))).unwrap_or("menuitem");
    view! {
        <button
            type="button"
            data-command=command
            role=role
            aria-checked=chosen.or(checked).map(|is_on| is_on.to_string())
            disabled=disabled
            on:click=on_click.0
        >
            {label}
            <span class="hint" aria-hidden="true">
                {hint}
            </span>
        </button>
    }
}
