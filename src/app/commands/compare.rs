//! What is done with the focused series and its partner.

use tomolens_document::workspace::{Command, Edit};

use super::{Action, action, action_on, focused};
use crate::App;
use crate::features::Comparing;
use crate::interface::Tab;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::tools::AlignTool;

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
        action_on(
            |app| Some(app.comparing.offered_pairs().first()?[1].id),
            "fuse-offered",
            "Fuse the PET with the series that was scanned with it",
            |app, uptake| {
                app.comparing.answer_offer(uptake, true);
                app.interface.open_tab(Tab::Compare);
            },
        )
        .also("fusion overlay pet/ct"),
        action_on(pair, "fuse", "Fuse with the other series, or part them", |app, [own, other]| {
            app.interface.open_tab(Tab::Compare);
            if is_fused(app) { app.document.edit(own.id, Edit::Fusion(None)) } else { app.comparing.fuse(&own, &other) }
        })
        .on_while(is_fused)
        .also("fusion unfuse overlay blend pet/ct"),
        action_on(pair, "side-by-side", "Side by side", |app, pair| app.arranging.side_by_side(pair))
            .also("compare follow-up prior"),
        action("edit-second-transfer", "Edit the second transfer function", |app| {
            app.interface.tunes_overlay.set(true);
            app.interface.open_tab(Tab::Volume);
        })
        .when(is_fused),
        action_on(pair, "align-automatically", "Align automatically", |app, pair| {
            app.comparing.align_automatically(&pair)
        })
        .also("register registration match"),
        action_on(pair, "align-centres", "Align the centres", |app, pair| app.comparing.align_centers(&pair))
            .also("register centers"),
        action_on(pair, "align-by-dragging", "Align by dragging", |app, pair| {
            app.interface.open_tab(Tab::Compare);
            match app.interface.has_in_hand(AlignTool::ID) {
                true => app.interface.put_down(AlignTool::ID),
                false => app.comparing.with_both_shown(&pair, |_| app.interface.tool.set(AlignTool::ID)),
            }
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
