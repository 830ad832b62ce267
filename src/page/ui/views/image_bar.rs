//! The bar under a view of the acquired images, with what a radiograph is read with.

use leptos::prelude::*;

use crate::ui::binding::Bound;
use crate::ui::controls::{CommandButton, CommandIcon, Symbol};

const TURN_LEFT: Symbol = Symbol("M9 11h11v9H9zM4 3v5h5M4.5 8A9 9 0 0 1 17 5.5");
const TURN_RIGHT: Symbol = Symbol("M4 11h11v9H4zM20 3v5h-5M19.5 8A9 9 0 0 0 7 5.5");
const FLIP_ACROSS: Symbol = Symbol("M12 3v18M8.5 7L3 17h5.5zM15.5 7L21 17h-5.5z");
const FLIP_DOWN: Symbol = Symbol("M3 12h18M7 8.5L17 3v5.5zM7 15.5L17 21v-5.5z");

pub fn bar(bound: Bound) -> impl IntoView {
    let icon = |command, symbol: Symbol, label: &str| view! { <CommandIcon command symbol label=label.to_owned() /> };
    view! {
        <div class="player image-bar" role="group" aria-label="Image tools">
            {icon("turn-image-left", TURN_LEFT, "Turn left")}
            {icon("turn-image-right", TURN_RIGHT, "Turn right")}
            {icon("flip-image-horizontally", FLIP_ACROSS, "Flip left and right")}
            {icon("flip-image-vertically", FLIP_DOWN, "Flip up and down")}
            <CommandButton
                command="tool-magnifier"
                symbol=Symbol::ZOOM
                tip="Enlarges what is under the pointer (G)"
                takes_tool=true
            >
                "Magnifier"
            </CommandButton>
            {(!bound.now().volume.is_stack())
                .then(|| {
                    view! {
                        <CommandButton
                            command="calibrate"
                            symbol=Symbol::RULER
                            tip="Set the scale from something of known length"
                        >
                            "Calibrate"
                        </CommandButton>
                    }
                })}
        </div>
    }
}
