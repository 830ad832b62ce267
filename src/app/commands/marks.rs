//! Measurements, and what their list shares with those of paths and plans.

use tomolens_analysis::measure::Kind;
use tomolens_document::workspace::Edit;
use tomolens_document::workspace::entries::{Content, Entry};

use super::{Action, action, action_on, focused, id_of};
use crate::App;
use crate::tools::{EntryList, MeasureTool};

/// What every list does with its selected entry.
pub(super) fn of_entries<T: Content>(
    list: fn(&'static App) -> &'static EntryList<T>,
    jump: fn(&'static App, Entry<T>),
) -> [Action; 3] {
    let (current, noun) = (move |app| list(app).current(), T::NOUN);
    [
        action_on(current, id_of("jump-to", noun), format!("Jump to the {noun}"), jump),
        action_on(current, id_of("hide", noun), format!("Hide or show the {noun}"), move |app, entry| {
            list(app).set(Entry { visible: !entry.visible, ..entry })
        }),
        action_on(current, id_of("delete", noun), format!("Delete the {noun}"), move |app, entry| {
            list(app).remove(entry.id)
        })
        .tool_keys(&["Delete", "Backspace"])
        .also("remove"),
    ]
}

pub(super) fn actions() -> Vec<Action> {
    let kinds = Kind::OFFERED.map(|kind| {
        let synonyms = match kind {
            Kind::Distance | Kind::Polyline => "length ruler line caliper",
            Kind::Angle => "degrees",
            Kind::Axes => "long short bidirectional diameters recist",
            Kind::Cobb => "angle scoliosis spine",
            Kind::Probe => "value point hounsfield hu suv",
            Kind::Arrow => "annotate annotation text label",
            Kind::Circle | Kind::Ellipse | Kind::Rectangle | Kind::Freehand => "roi region area mean",
            Kind::Sphere | Kind::Box => "roi voi region volume mean",
        };
        action(id_of("measure", kind.name()), format!("Measure: {}", kind.name()), move |app| {
            app.measure_tool.take(Some(kind))
        })
        .tool_keys(if kind == Kind::Distance { &["D"] } else { &[] })
        .with_series()
        .on_while(move |app| app.measure_tool.in_hand() == Some(kind))
        .also(synonyms)
    });
    let others = [
        action("end-polyline", "End the polyline", |app| app.measure_tool.sketch.finish())
            .tool_keys(&["Enter"])
            .when(|app| app.measure_tool.in_hand() == Some(Kind::Polyline)),
        action("stop-measuring", "Stop measuring", |app| app.measure_tool.escape())
            .tool_keys(&["Escape"])
            .when(|app| app.interface.has_in_hand(MeasureTool::ID)),
        action("save-measurements", "Save the measurements as CSV", |app| app.readings.save_csv())
            .when(|app| app.readings.has_rows())
            .also("export table spreadsheet excel segments phases"),
    ];
    let entries = of_entries(
        |app| &app.measure_tool.list,
        |app, Entry { id, series, content, .. }| {
            app.readings
                .get(id)
                .and_then(|it| it.frame)
                .inspect(|&frame| app.document.edit(series, Edit::Phase(frame)));
            // It may lie on the series that is fused with the one on screen.
            let Some((shown, own)) = focused(app).zip(app.library.get(series)) else { return };
            let motion = app.library.alignment(&shown, &own).unwrap_or_default();
            let (point, turns) = (motion.transform_point3(content.shape.focus()), content.turns.carried(motion));
            // The cross-section comes to it by itself, and the plain views beside that are there for the overview.
            let turns = if app.document.with(|it| it.follows_path()) { shown.look.turns } else { turns };
            app.views.reveal((app.document.gesture(), "jump"), shown.id, point, turns)
        },
    );
    kinds.into_iter().chain(others).chain(entries).collect()
}
