//! The line icons, on a grid of 24.

use leptos::prelude::*;

/// An SVG path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Symbol(pub &'static str);

impl Symbol {
    pub const LOGO: Self = Self(
        "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M4.2 7.5c3.6 2.2 12 2.2 15.6 0M3 12c4 2.6 14 2.6 18 0M4.2 16.5c3.6 2.2 \
         12 2.2 15.6 0",
    );
    pub const FOLDER: Self = Self("M3 18V6h6l2 2.5h10V18a1 1 0 0 1-1 1H4a1 1 0 0 1-1-1");
    pub const FILE: Self = Self("M14 3H6v18h13V8zM14 3v5h5");
    pub const DEMO: Self = Self("M11 4l1.8 5.2L18 11l-5.2 1.8L11 18l-1.8-5.2L4 11l5.2-1.8zM19 16v5M16.5 18.5h5");
    pub const FOUR_UP: Self = Self("M4 4h16v16H4zM12 4v16M4 12h16");
    pub const COMPARE: Self = Self("M9 6a6 6 0 1 0 0 12A6 6 0 0 0 9 6M15 6a6 6 0 1 0 0 12 6 6 0 0 0 0-12");
    pub const EARLIER: Self = Self("M14 7l-5 5 5 5");
    pub const LATER: Self = Self("M10 7l5 5-5 5");
    pub const WINDOW: Self = Self("M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M12 3v18M12 7h7M12 10.3h8.5M12 13.7h8.5M12 17h7");
    pub const PAN: Self = Self(
        "M12 3v18M3 12h18M9.5 5.5L12 3l2.5 2.5M9.5 18.5L12 21l2.5-2.5M5.5 9.5L3 12l2.5 2.5M18.5 9.5L21 12l-2.5 2.5",
    );
    pub const ZOOM: Self = Self("M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13M15.2 15.2L20.5 20.5M8 10.5h5M10.5 8v5");
    pub const CROSSHAIR: Self = Self("M12 2v7M12 15v7M2 12h7M15 12h7M12 12h.01");
    pub const CROP: Self = Self("M7 2v15h15M2 7h15v15");
    pub const UNDO: Self = Self("M8 5L3.5 9.5 8 14M3.5 9.5H15a5 5 0 0 1 0 10h-4");
    pub const REDO: Self = Self("M16 5l4.5 4.5L16 14M20.5 9.5H9a5 5 0 0 0 0 10h4");
    pub const RESET: Self = Self("M4 5v5h5M4.5 10A8 8 0 1 1 5 15.5");
    pub const SAVE: Self = Self("M12 4v11M7.5 10.5L12 15l4.5-4.5M4 16v4h16v-4");
    pub const HELP: Self =
        Self("M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M9.5 9.5a2.5 2.5 0 1 1 3.7 2.2c-.8.4-1.2 1-1.2 1.8M12 16.8h.01");
    pub const DOWN: Self = Self("M7 10l5 5 5-5");
    pub const UP: Self = Self("M7 14l5-5 5 5");
    pub const BOOKMARK: Self = Self("M7 4h10v16l-5-4-5 4z");
    pub const LEFT_PANEL: Self = Self("M4 5h16v14H4zM9.5 5v14");
    pub const RIGHT_PANEL: Self = Self("M4 5h16v14H4zM14.5 5v14");
    pub const CLOSE: Self = Self("M6 6l12 12M18 6L6 18");
    pub const EXPAND: Self = Self("M14 4h6v6M10 20H4v-6M20 4l-6.5 6.5M4 20l6.5-6.5");
    pub const SHRINK: Self = Self("M20 10h-6V4M4 14h6v6M14 10l6.5-6.5M10 14l-6.5 6.5");
    pub const EYE: Self =
        Self("M2 12c4.5-8.5 15.5-8.5 20 0-4.5 8.5-15.5 8.5-20 0M12 9.2a2.8 2.8 0 1 0 0 5.6 2.8 2.8 0 0 0 0-5.6");
    pub const HIDDEN: Self = Self("M2 10c4.5 7.5 15.5 7.5 20 0M12 16v3M6.5 14.2L5 17M17.5 14.2L19 17");
    pub const TRASH: Self = Self("M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5");
    pub const PLUS: Self = Self("M12 5v14M5 12h14");
    pub const MINUS: Self = Self("M5 12h14");
    pub const PLAY: Self = Self("M8 5v14l11-7z");
    pub const PAUSE: Self = Self("M8.5 5v14M15.5 5v14");
    pub const NOTICE: Self = Self("M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M12 11v5.5M12 7.7h.01");
    pub const WARNING: Self = Self("M12 4L2.5 20h19zM12 10v4.5M12 17.3h.01");
    pub const LOCK: Self = Self("M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3");
    pub const LIST: Self = Self("M4 6h16M4 12h16M4 18h16");
    pub const SLIDERS: Self = Self("M4 7h9M17 7h3M4 17h3M11 17h9M15 4.5v5M9 14.5v5");
    pub const MORE: Self = Self("M4 12a1 1 0 1 0 0-.01M11 12a1 1 0 1 0 0-.01M18 12a1 1 0 1 0 0-.01");
    pub const TAG: Self = Self("M4 4h8l9 9-8 8-9-9zM8.5 8.5h.01");
    pub const LAYERS: Self = Self("M12 4l9 4.5-9 4.5-9-4.5zM3 12.5L12 17l9-4.5M3 16.5L12 21l9-4.5");
    pub const CUBE: Self = Self("M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9");
    pub const MESH: Self = Self("M12 3l9 6.5-3.5 11h-11L3 9.5zM12 3l-3 10h6zM3 9.5L9 13l-2.5 7.5M21 9.5L15 13l2.5 7.5");
    pub const BRUSH: Self = Self("M20 4l-9.5 8 2 2zM10 13c-3 0-4 1.5-4 3.5 0 1.5-1 2.5-2.5 3 4 1.5 8.5 0 8.5-4.5");
    pub const RULER: Self = Self("M3 16L16 3l5 5L8 21zM7 12l2.5 2.5M10 9l1.5 1.5M13 6l2.5 2.5");
    pub const NEEDLE: Self = Self("M9 11a4 4 0 1 0 4 4M9 15L20 4M17 3l4 4M9 7a8 8 0 1 0 8 8");
    pub const PATH: Self =
        Self("M5 17a2 2 0 1 0 0 4 2 2 0 0 0 0-4M19 3a2 2 0 1 0 0 4 2 2 0 0 0 0-4M5 17C5 5 19 19 19 7");
    pub const DROPPER: Self = Self("M13 6l5 5M15.5 8.5l3.5-3.5M14 7L5 16l-1 4 4-1 9-9");
}

#[component]
pub fn Icon(#[prop(into)] symbol: Signal<Symbol>) -> impl IntoView {
    view! {
        <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
            <path d=move || symbol.get().0 />
        </svg>
    }
}
