//! The empty page: one drop zone.

use leptos::prelude::*;

use super::controls::{CommandButton, Icon, Symbol};

#[component]
pub fn Welcome() -> impl IntoView {
    view! {
        <section class="welcome">
            <div class="drop-zone">
                <Icon symbol=Symbol::LOGO />
                <h1>"Drop a scan here"</h1>
                <p>"A folder, a hospital CD or a zip of DICOM files. NIfTI, NRRD and MetaImage open too."</p>
                <div class="buttons">
                    <CommandButton command="open-folder" symbol=Symbol::FOLDER primary=true>
                        "Open folder"
                    </CommandButton>
                    <CommandButton command="open-files" symbol=Symbol::FILE>
                        "Open files"
                    </CommandButton>
                    <Show when=|| super::app().archives.named.read().is_some()>
                        <CommandButton command="open-archive" symbol=Symbol::LIST>
                            "Open from the archive"
                        </CommandButton>
                    </Show>
                    <CommandButton command="open-demo" symbol=Symbol::DEMO>
                        "Try a demo"
                    </CommandButton>
                </div>
                <p class="private">
                    <Icon symbol=Symbol::LOCK />
                    "Nothing is uploaded. Your files stay in this tab."
                </p>
            </div>
            <p class="small">"For review, teaching, research and planning. Not a medical device."</p>
        </section>
    }
}
