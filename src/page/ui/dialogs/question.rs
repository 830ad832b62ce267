//! A question that needs a clear yes.

use leptos::prelude::*;
use tomolens_app::interface::Question;

use crate::ui::controls::{CommandButton, Dialog};
use crate::ui::interface;

pub fn dialog(Question { title, text, yes, .. }: Question) -> impl IntoView {
    view! {
        <Dialog title on_close=|()| interface().answer(false)>
            <p>{text}</p>
            <div class="actions">
                <CommandButton command="answer-yes">{yes}</CommandButton>
                <CommandButton command="answer-no" primary=true>
                    "Cancel"
                </CommandButton>
            </div>
        </Dialog>
    }
}
