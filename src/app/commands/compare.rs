//! What is done with the focused series and its partner.

use tomolens_core::view::Layout;
use tomolens_document::workspace::{Command, Edit};

use super::{Action, action, action_on, focused};
use crate::App;
use crate::features::Comparing;
use crate::interface::Tab;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::tools::{AlignTool, ToolId};

fn pair(app: &App) -> Option<[OpenSeries; 2]> {
    app.comparing.pair()
}

fn is_fused(app: &'static App) -> bool {
    focused(app).is_some_and(|series| series.look.fusion.is_some())
}

pub(super) fn actions() -> Vec<Action> {
    let aligned = |app| {
        pair(app)
            .map(|pair| pair.map(|it| it.id))
            .filter(|&[own, other]| app.document.with(|it| it.alignment(own, other)).is_some())
    };
    vec![
        action("fuse-offered", "Fuse the PET with the series that was scanned with it", |app| {
            app.comparing.answer_offer(true);
            app.interface.open_tab(Tab::Compare);
        })
        .when(|app| app.comparing.offered_pair().is_some())
        .also("fusion overlay pet/ct"),
        action_on(pair, "fuse", "Fuse with the other series, or part them", |app, [own, other]| {
            app.interface.open_tab(Tab::Compare);
            if is_fused(app) { app.document.edit(own.id, Edit::Fusion(None)) } else { app.comparing.fuse(&own, &other) }
        })
        .on_while(is_fused)
        .also("fusion unfuse overlay blend pet/ct"),
        action_on(pair, "side-by-side", "Side by side", |app, pair| {
            app.comparing.arrange(Layout::BeforeAfter, &pair.map(|it| it.id))
        })
        .also("compare follow-up prior"),
        action("edit-second-transfer", "Edit the second transfer function", |app| {
            app.interface.tunes_overlay.set(true);
            app.interface.open_tab(Tab::Volume);
        })
        .when(is_fused),
        action_on(pair, "align-automatically", "Align automatically", |app, pair| {
            app.comparing.align_automatically(pair)
        })
        .also("register registration match"),
        action_on(pair, "align-centres", "Align the centres", |app, pair| app.comparing.align_centers(&pair))
            .also("register centers"),
        action_on(pair, "align-by-dragging", "Align by dragging", |app, pair| {
            let is_in_hand = app.interface.has_in_hand(AlignTool::ID);
            app.interface.open_tab(Tab::Compare);
            app.interface.tool.set(if is_in_hand { ToolId::default() } else { AlignTool::ID });
            app.comparing.show_both(&pair);
        })
        .on_while(|app| app.interface.has_in_hand(AlignTool::ID))
        .also("register manual"),
        action_on(aligned, "reset-alignment", "Reset the alignment", |app, pair| {
            app.document.send(Command::Unalign(pair))
        }),
        action_on(pair, "subtract", "Subtract the other series", |app, [own, other]| {
            app.comparing.subtract(Comparing::likely_terms(&own, &other))
        })
        .also("difference subtraction"),
        action_on(
            |app| focused(app).filter(|it| it.volume.phase_count() > 1),
            "subtract-phases",
            "Subtract the first phase",
            |app, own| app.comparing.subtract(Comparing::likely_terms(&own, &own)),
        )
        .also("difference subtraction enhancement contrast"),
    ]
}
