//! Tells which commands belong to one gesture, from the raw input alone: no control needs to know about undo.

use derive_new::new;
use tomolens_document::workspace::Gesture;

use crate::platform::Clock;
use crate::reactive::*;

/// Turns of the wheel this close together are one gesture.
const STREAM_GAP_MS: f64 = 500.0;

/// What the user does anywhere on the screen, heard before any control hears it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RawInput {
    /// A second finger is not primary. A press that opens a list's own window drags nothing, and its end goes unheard.
    PointerDown {
        is_primary: bool,
        drags: bool,
    },
    PointerMove {
        is_pressed: bool,
    },
    KeyDown {
        is_repeat: bool,
    },
    KeyUp,
    /// One of a stream of values with no beginning or end, from a wheel or the system's colour picker.
    Streamed,
    /// The pointer is up, or the window has lost the focus.
    End,
}

#[derive(new)]
pub struct Gestures {
    clock: &'static dyn Clock,
    #[new(default)]
    count: Local<Cell<u64>>,
    /// Until then, commands continue the current gesture.
    #[new(default)]
    open_until_ms: Local<Cell<Option<f64>>>,
    #[new(default)]
    is_dragging: Local<Cell<bool>>,
}

impl Gestures {
    /// Outside of any gesture, each call gives a new one.
    pub fn current(&self) -> Gesture {
        self.count.update(|count| count + u64::from(self.is_over()));
        Gesture(self.count.get())
    }

    /// All that `act` sends belongs to `gesture`, whatever input has been heard since that began.
    pub fn within(&self, gesture: Gesture, act: impl FnOnce()) {
        let (count, open_until_ms) = (self.count.replace(gesture.0), self.open_until_ms.replace(Some(f64::MAX)));
        act();
        self.count.set(count);
        self.open_until_ms.set(open_until_ms);
    }

    pub fn is_dragging(&self) -> bool {
        self.is_dragging.get()
    }

    pub fn hear(&self, input: RawInput) {
        let (begins, open_until_ms) = match input {
            RawInput::KeyDown { .. } | RawInput::KeyUp | RawInput::Streamed if self.is_dragging() => return,
            RawInput::PointerDown { is_primary, .. } => (is_primary, Some(f64::MAX)),
            RawInput::KeyDown { is_repeat } => (!is_repeat, Some(f64::MAX)),
            RawInput::Streamed => (self.is_over(), Some(self.clock.now_ms() + STREAM_GAP_MS)),
            // A release can go unheard, as under a context menu.
            RawInput::PointerMove { is_pressed } if !self.is_dragging() || is_pressed => return,
            RawInput::PointerMove { .. } | RawInput::KeyUp | RawInput::End => (false, None),
        };
        self.is_dragging.set(matches!(input, RawInput::PointerDown { drags: true, .. }));
        self.count.update(|count| count + u64::from(begins));
        self.open_until_ms.set(open_until_ms);
    }

    fn is_over(&self) -> bool {
        self.open_until_ms.get().is_none_or(|until_ms| self.clock.now_ms() > until_ms)
    }
}
