//! The empty page: one drop zone.

use leptos::prelude::*;

use super::actions::pick;
use super::controls::{Icon, Symbol};
use super::{session, ui};

#[component]
pub fn Welcome() -> impl IntoView {
    let (session, ui) = (session(), ui());
    view! {
        <section class="welcome">
            <div class="drop-zone">
                <Icon symbol=Symbol::LOGO />
                <h1>"Drop a scan here"</h1>
                <p>"A folder, a hospital CD or a zip of DICOM files. NIfTI, NRRD and MetaImage open too."</p>
                <div class="buttons">
                    <button type="button" class="primary" on:click=move |_| pick(ui.folder_picker)>
                        <Icon symbol=Symbol::FOLDER />"Open folder"
                    </button>
                    <button type="button" on:click=move |_| pick(ui.file_picker)><Icon symbol=Symbol::FILE />"Open files"</button>
                    <button type="button" on:click=move |_| session.open_demo()><Icon symbol=Symbol::DEMO />"Try a demo"</button>
                </div>
                <p class="private"><Icon symbol=Symbol::LOCK />"Nothing is uploaded. Your files stay in this tab."</p>
            </div>
            <p class="small">"For review, teaching, research and planning. Not a medical device."</p>
        </section>
    }
}
