//! Needles and resections.

use tomolens_analysis::plan::Cut;
use tomolens_document::workspace::plans::Plan;

use super::marks::of_entries;
use super::{Action, action, action_on, focused, focused_stack};
use crate::App;
use crate::tools::Pen;

pub(super) fn actions() -> Vec<Action> {
    let needle = |app: &'static App| {
        let entry = app.plan_tool.list.current()?;
        Some((focused(app)?, entry.content.puncture()?.needle, entry))
    };
    let resection =
        |app: &'static App| app.plan_tool.list.current().filter(|entry| entry.content.resection().is_some());
    let on_cut = |id: &str, title: &str, change: fn(&mut Cut)| {
        let drawn =
            move |app| resection(app).filter(|it| it.content.resection().is_some_and(|it| !it.cut.strokes.is_empty()));
        action_on(drawn, id, title, move |app, mut entry| {
            if let Plan::Resection(resection) = &mut entry.content {
                change(&mut resection.cut);
            }
            app.plan_tool.list.set(entry);
        })
    };
    let others = [
        action_on(focused_stack, "new-needle", "Plan a new needle", |app, _| app.plan_tool.toggle(Pen::Needle))
            .on_while(|app| app.plan_tool.in_hand() == Some(Pen::Needle))
            .also("ablation biopsy puncture trajectory"),
        action_on(focused_stack, "new-resection", "Plan a new resection", |app, series| {
            app.plan_tool.begin_resection(series.id)
        })
        .when(|app| focused(app).is_some_and(|series| app.segments.has_anatomy(series.id)))
        .also("surgery cut margin"),
        action("stop-planning", "Stop planning", |app| app.plan_tool.escape())
            .tool_keys(&["Escape"])
            .when(|app| app.plan_tool.in_hand().is_some()),
        action_on(needle, "view-along-needle", "View along the needle", |app, (series, needle, _)| {
            app.plans.look_along(&series, needle)
        }),
        action_on(needle, "entry-to-skin", "Move the needle's entry to the skin", |app, (series, _, entry)| {
            app.plans.enter_at_skin(&series, entry)
        }),
        action_on(resection, "draw-cut", "Draw the resection's cut", |app, _| app.plan_tool.toggle(Pen::Cut))
            .on_while(|app| app.plan_tool.in_hand() == Some(Pen::Cut)),
        on_cut("swap-sides", "Swap the resection's sides", |cut| cut.is_swapped = !cut.is_swapped).on_while(
            move |app| resection(app).is_some_and(|it| it.content.resection().is_some_and(|it| it.cut.is_swapped)),
        ),
        on_cut("clear-cut", "Clear the resection's cut", |cut| *cut = Cut { kind: cut.kind, ..Cut::default() }),
        action_on(resection, "keep-parts", "Keep the resection's parts as segments", |app, entry| {
            app.plans.keep_parts_as_segments(&entry)
        })
        .when(move |app| resection(app).is_some_and(|entry| matches!(app.plans.resected(&entry), Some(Ok(_))))),
    ];
    others.into_iter().chain(of_entries(|app| &app.plan_tool.list, |app, entry| app.plans.jump_to(&entry))).collect()
}
