//! Reading single images: turns and flips, calibration, and what files draw over them.

use tomolens_analysis::measure::Kind;
use tomolens_core::view::{ImageTurn, Plane};
use tomolens_document::workspace::{Command, Edit, Hidden};

use super::{Action, action_on, focused};
use crate::App;
use crate::library::OpenSeries;

pub(super) fn actions() -> Vec<Action> {
    let acquired = |app: &'static App| app.views.focused().filter(|it| it.kind.plane() == Some(Plane::Acquired));
    let turn = |id: &str, title: &str, keys, change: fn(ImageTurn) -> ImageTurn| {
        action_on(acquired, id, title, move |_, viewport| viewport.turn_image(change(viewport.series.look.image_turn)))
            .keys(keys)
            .also("rotate mirror quarter 90 radiograph")
    };
    let flat = |app| focused(app).filter(|series| !series.volume.is_stack());
    let calibrated = |app| focused(app).filter(|series| series.length_scale().is_calibrated());
    vec![
        turn("turn-image-left", "Turn the image left", &["L"], |it| it.turned(3)),
        turn("turn-image-right", "Turn the image right", &["R"], |it| it.turned(1)),
        turn("flip-image-horizontally", "Flip the image left and right", &["H"], ImageTurn::mirrored),
        turn("flip-image-vertically", "Flip the image up and down", &["V"], |it| it.mirrored().turned(2)),
        action_on(flat, "calibrate", "Calibrate from an object of known size", |app, _| {
            app.measure_tool.take(Some(Kind::Distance))
        })
        .also("scale ruler magnification"),
        action_on(calibrated, "remove-calibration", "Remove the calibration", |app, OpenSeries { id, look, .. }| {
            let others = look.calibrations.iter().filter(|it| it.phase.is_some_and(|own| own != look.phase));
            app.document.send(Command::Edit(id, Edit::Calibrations(others.copied().collect())));
        }),
        switch("overlays", "Overlay planes and annotations on or off", false, |it| &mut it.drawings),
        switch("shutters", "Shutter on or off", true, |it| &mut it.shutters),
    ]
}

fn switch(id: &str, title: &str, of_shutters: bool, field: fn(&mut Hidden) -> &mut bool) -> Action {
    let marked = move |app: &'static App| {
        focused(app)
            .filter(|series| app.records.all_markings(series).iter().any(|it| it.drawing.is_shutter() == of_shutters))
    };
    let toggle = move |app: &'static App, series: OpenSeries| {
        let mut hidden = series.look.hidden;
        *field(&mut hidden) ^= true;
        app.document.edit(series.id, Edit::Hidden(hidden));
    };
    action_on(marked, id, title, toggle)
        .on_while(move |app| focused(app).is_some_and(|series| !*field(&mut { series.look.hidden })))
        .also("show hide graphics")
}
