//! Buttons and menu items for the application's commands. Each carries its command's id as `data-command`.

use leptos::prelude::*;
use tomolens_app::commands::Action;
use tomolens_app::tools::ToolId;

use super::{Icon, IconButton, MenuItem, Symbol};
use crate::ui::app;

fn action(id: &str) -> &'static Action {
    app().commands.fixed.iter().find(|action| action.id == id).expect("a control names a command of the list")
}

fn is_disabled(action: &'static Action) -> Memo<bool> {
    Memo::new(move |_| !action.is_enabled(app()))
}

#[component]
pub fn CommandButton(
    #[prop(into)] command: String,
    #[prop(optional)] symbol: Option<Symbol>,
    #[prop(into, optional)] tip: MaybeProp<String>,
    #[prop(optional)] primary: bool,
    /// It takes a tool, and puts that down when it is pressed again.
    #[prop(optional)]
    takes_tool: bool,
    children: Children,
) -> impl IntoView {
    let action = action(&command);
    let is_on = Memo::new(move |_| action.is_on(app()));
    let on_click = move |event: web_sys::MouseEvent| {
        match takes_tool && is_on.get_untracked() == Some(true) {
            true => app().interface.tool.set(ToolId::default()),
            false => action.run(app()),
        }
        // After a click by mouse, Enter is the tool's, and must not press this again.
        if takes_tool && event.detail() > 0 {
            app().platform.system.commit_typing();
        }
    };
    view! {
        <button
            type="button"
            class:primary=primary
            data-command=command
            title=move || tip.get()
            aria-pressed=move || is_on.get().map(|is_on| is_on.to_string())
            disabled=is_disabled(action)
            on:click=on_click
        >
            {symbol.map(|symbol| view! { <Icon symbol /> })}
            {children()}
        </button>
    }
}

#[component]
pub fn CommandIcon(
    command: &'static str,
    #[prop(into)] symbol: Signal<Symbol>,
    #[prop(into)] label: Signal<String>,
    #[prop(into, optional)] tip: MaybeProp<String>,
) -> impl IntoView {
    let action = action(command);
    let pressed = Memo::new(move |_| action.is_on(app()));
    view! {
        <IconButton command symbol label tip pressed disabled=is_disabled(action) on_click=move |_| action.run(app()) />
    }
}

/// A command under the name that it has in a menu. Without a hint, it shows the command's key.
#[component]
pub fn CommandItem(
    #[prop(into)] command: String,
    #[prop(into)] label: String,
    #[prop(into, optional)] hint: Option<String>,
    /// It is one of several that exclude each other.
    #[prop(optional)]
    is_choice: bool,
    /// It is on or off by itself.
    #[prop(optional)]
    is_switch: bool,
) -> impl IntoView {
    let action = action(&command);
    let (hint, is_on) = (hint.or(action.keys.first().map(|&key| key.into())).unwrap_or_default(), action.is_on(app()));
    view! {
        <MenuItem
            command
            label
            hint
            chosen=is_on.filter(|_| is_choice)
            checked=is_on.filter(|_| is_switch)
            disabled=!action.is_enabled(app())
            on_click=move |_| action.run(app())
        />
    }
}

#[component]
pub fn CommandCheck(#[prop(into)] command: String, label: &'static str, tip: &'static str) -> impl IntoView {
    let action = action(&command);
    view! {
        <label class="check" title=tip data-command=command>
            <input
                type="checkbox"
                prop:checked=move || action.is_on(app()) == Some(true)
                disabled=is_disabled(action)
                on:change=move |_| action.run(app())
            />
            {label}
        </label>
    }
}
