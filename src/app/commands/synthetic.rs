//! Synthetic volumes.

use tomolens_analysis::synthetic::{Ball, Design, Phantom};
use tomolens_core::ids::SeriesId;

use super::{Action, action, action_on, focused, id_of};
use crate::App;
use crate::interface::Tab;
use crate::reactive::*;
use crate::tools::BallTool;

fn with_balls(app: &App) -> Option<SeriesId> {
    focused(app).map(|series| series.id).filter(|&series| app.synthetic.balls(series).is_some())
}

pub(super) fn actions() -> Vec<Action> {
    let designs = std::iter::once(Design::metaballs(Ball::example())).chain(Phantom::ALL.map(Design::phantom));
    let opening = designs.map(|design| {
        let (id, title) = (id_of("open", design.name()), format!("Open a synthetic volume: {}", design.name()));
        action(id, title, move |app| app.synthetic.open(design.clone()))
            .when(|app| !app.redaction.is_blinded())
            .also("phantom design")
    });
    let placing = |id: &str, title: &str, intensity| {
        action_on(with_balls, id, title, move |app, _| app.ball_tool.toggle(intensity))
            .on_while(move |app| app.ball_tool.places(intensity))
    };
    let selected = |app: &'static App| {
        let is_meant = |&(series, _): &_| app.interface.tab.get() == Tab::Design && with_balls(app) == Some(series);
        app.synthetic.selected.get().filter(is_meant)
    };
    let others = [
        placing("add-ball", "Add metaballs", Ball::USUAL_INTENSITY),
        placing("add-hollow", "Add hollows to the metaballs", -Ball::USUAL_INTENSITY / 2.0),
        action_on(with_balls, "scatter-balls", "Scatter metaballs at random", |app, series| {
            app.synthetic.scatter_anew(series)
        }),
        action_on(selected, "delete-ball", "Delete the selected metaball", |app, (series, index)| {
            app.synthetic.delete_ball(series, index)
        })
        .tool_keys(&["Delete", "Backspace"]),
        action("stop-placing-balls", "Stop placing metaballs", |app| app.interface.put_down(BallTool::ID))
            .tool_keys(&["Escape"])
            .when(|app| app.interface.has_in_hand(BallTool::ID)),
    ];
    opening.chain(others).collect()
}
