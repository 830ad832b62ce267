//! Undo, the layout, and moving about in the views.

use glam::DVec3;
use tomolens_core::view::{Camera, Layout, Navigation, Plane, Side, SliceFrame, Turns};
use tomolens_document::workspace::{Command, Edit, Links, ViewKind, ViewSettings};

use super::{Action, KeyScope, action, action_on, focused, focused_stack, id_of, toggle};
use crate::App;
use crate::reactive::*;
use crate::tools::{Placing, ToolId};
use crate::views::Viewport;

pub(super) fn actions() -> Vec<Action> {
    [history(), tools(), stepping(), layouts(), one_view(), flight()].concat()
}

fn viewport(app: &'static App) -> Option<Viewport> {
    app.views.focused()
}

fn history() -> Vec<Action> {
    // In the middle of a stroke, undo would take away the step that the stroke is still adding to.
    let travel = |id: &str, title: &str, travel: fn(&'static App)| {
        action(id, title, move |app| _ = (!app.document.is_dragging()).then(|| travel(app)))
    };
    vec![
        travel("undo", "Undo", |app| app.tools.placing().map_or_else(|| app.closing.undo(), Placing::take_back_point))
            .keys(&["Ctrl+Z"])
            .when(|app| app.tools.placing().is_some() || app.document.history.read().undo_label().is_some()),
        travel("redo", "Redo", |app| app.tools.redoing().map_or_else(|| app.closing.redo(), Placing::put_back_point))
            .keys(&["Ctrl+Shift+Z", "Ctrl+Y"])
            .when(|app| match app.tools.redoing() {
                Some(placing) => placing.can_put_back_point(),
                None => app.document.history.read().redo_label().is_some(),
            }),
        Action {
            key_scope: KeyScope::Gesture,
            ..action("take-back-point", "Take back the last point", |app| {
                app.tools.placing().inspect(|placing| placing.take_back_point());
            })
            .keys(&["Backspace", "Delete"])
            .when(|app| app.tools.placing().is_some())
        },
    ]
}

fn tools() -> Vec<Action> {
    let tool = |tool: ToolId, keys, synonyms| {
        action(id_of("tool", tool.0), format!("{} tool", tool.0), move |app| app.interface.tool.set(tool))
            .keys(keys)
            .also(synonyms)
            .with_any_series()
            .on_while(move |app| app.interface.has_in_hand(tool))
    };
    vec![
        tool(ToolId::WINDOW, &["W"], "contrast brightness level"),
        tool(ToolId::PAN, &["P"], "move"),
        tool(ToolId::ZOOM, &["Z"], "magnify in out"),
        tool(ToolId::CROSSHAIR, &["C"], "position cursor"),
        tool(ToolId::MAGNIFIER, &["G"], "loupe lens glass"),
        action("stop-magnifying", "Put the magnifier down", |app| app.interface.put_down(ToolId::MAGNIFIER))
            .tool_keys(&["Escape"])
            .when(|app| app.interface.has_in_hand(ToolId::MAGNIFIER)),
    ]
}

fn stepping() -> Vec<Action> {
    let step = |id: &str, title: &str, keys, [right, down]: [f64; 2]| {
        action_on(viewport, id, title, move |_, viewport| viewport.view().step(&viewport, right, down)).keys(keys)
    };
    let with_arms = |app| {
        viewport(app)
            .filter(|it| !it.is_apart() && it.on_path.is_none())
            .and_then(|it| Some((it.kind.plane().filter(|&plane| plane != Plane::Acquired)?, it)))
    };
    let turn_arms = |side: &str, keys, degrees: f64| {
        let title = format!("Turn the crosshair's arms {side}");
        let turn = move |app: &'static App, (plane, Viewport { series, projection, .. })| {
            let turned = |frame: SliceFrame| series.look.turns.turned(plane, frame.normal(), degrees.to_radians());
            projection.slice().into_iter().for_each(|frame| app.document.edit(series.id, Edit::Turns(turned(frame))));
        };
        action_on(with_arms, id_of("turn-arms", side), title, turn).keys(keys).also("oblique rotate")
    };
    vec![
        step("previous-slice", "Previous slice; in 3D, turn up", &["ArrowUp"], [0.0, -1.0]),
        step("next-slice", "Next slice; in 3D, turn down", &["ArrowDown"], [0.0, 1.0]),
        step("previous-phase", "Previous phase; in 3D, turn left", &["ArrowLeft"], [-1.0, 0.0]),
        step("next-phase", "Next phase; in 3D, turn right", &["ArrowRight"], [1.0, 0.0]),
        step("ten-slices-back", "Ten slices back", &["PageUp"], [0.0, -10.0]),
        step("ten-slices-on", "Ten slices on", &["PageDown"], [0.0, 10.0]),
        turn_arms("left", &["["], -1.0),
        turn_arms("right", &["]"], 1.0),
        action_on(
            |app| focused(app).filter(|it| !it.look.turns.is_none()),
            "straighten",
            "Straighten the planes",
            |app, series| app.document.edit(series.id, Edit::Turns(Turns::default())),
        )
        .also("oblique reset"),
        action("cine", "Cine: play through the slices", |app| toggle(app.interface.shows_cine))
            .keys(&["K"])
            .with_any_series()
            .on_while(|app| app.interface.shows_cine.get())
            .also("loop movie"),
    ]
}

fn layouts() -> Vec<Action> {
    let is_maximized = |app: &'static App| app.document.with(|workspace| workspace.maximized.is_some());
    let has_two = |app: &'static App| app.library.open_series().len() > 1;
    let layout = |name: &str, layout| {
        action(id_of("layout", name), format!("Layout: {name}"), move |app| app.arranging.choose_layout(layout))
            .with_any_series()
            .on_while(move |app| app.document.with(|it| it.is_plainly(layout) && it.maximized.is_none()))
    };
    let link = |name: &str, field: fn(&mut Links) -> &mut bool| {
        let links = |app: &'static App| app.document.with(|workspace| workspace.links);
        let switch = move |app: &'static App| {
            let mut links = links(app);
            *field(&mut links) ^= true;
            app.document.send(Command::Link(links));
        };
        action(id_of("link", name), format!("Link between views: {name}"), switch)
            .with_any_series()
            .on_while(move |app| *field(&mut links(app)))
            .also("sync synchronise synchronize")
    };
    vec![
        layout("four views", Layout::FourUp).also("mpr"),
        layout("one large, three small", Layout::OneLarge),
        action("layout-one-view", "Layout: one view", |app| app.views.maximize(app.document.focused_view()))
            .with_any_series()
            .on_while(is_maximized),
        layout("before and after", Layout::BeforeAfter).when(has_two).also("compare follow-up prior"),
        layout("a grid of series", Layout::Series([2, 2])).also("tiles columns rows 2x2"),
        layout("a grid of consecutive slices", Layout::Pages([3, 3])).also("lightbox tiles columns rows"),
        link("position", |links| &mut links.position),
        link("zoom", |links| &mut links.zoom),
        link("camera", |links| &mut links.camera),
        link("window", |links| &mut links.window),
        action("maximise", "Maximise or restore the view", |app| {
            app.views.toggle_maximized(app.document.focused_view())
        })
        .keys(&["M"])
        .with_any_series()
        .also("enlarge full fullscreen screen"),
        action("reset-views", "Reset the views", |app| app.document.send(Command::ResetViews))
            .keys(&["Space"])
            .with_any_series()
            .also("fit"),
    ]
}

fn one_view() -> Vec<Action> {
    let kinds = ViewKind::choices().map(|kind| {
        let show = move |app: &'static App, _| {
            let view = app.document.focused_view();
            let plain = ViewSettings { on_path: None, ..app.document.with(|workspace| workspace.settings_of(view)) };
            app.document
                .send(Command::All("view", vec![Command::SetViewSettings(view, plain), Command::SetView(view, kind)]))
        };
        action_on(focused_stack, id_of("view", kind.name()), format!("This view: {}", kind.name()), show)
            .when(move |app| app.document.with(|workspace| kind.fits(workspace.layout)))
            .on_while(move |app| app.document.with(|it| it.view_name(app.document.focused_view()) == kind.name()))
            .also("plane orientation")
    });
    let sides = Side::ALL.map(|side| {
        let title = format!("3D from the side: {}", side.name());
        action_on(
            |app| app.library.space_view(),
            id_of("look-from", side.name()),
            title,
            move |app, (view, _, camera)| {
                let camera = Camera { patient_from_view: side.patient_from_view(), ..camera };
                app.document.send(Command::SetView(view, ViewKind::Space(camera)));
            },
        )
        .also("standard view camera")
    });
    let copies =
        |app: &'static App| Some(app.linking.window_copies(&focused(app)?)).filter(|copies| !copies.is_empty());
    let copy = action_on(copies, "copy-window", "Copy the window to the other series", |app, copies| {
        app.document.send(Command::All("window", copies))
    });
    kinds.chain(sides).chain([copy]).collect()
}

fn flight() -> Vec<Action> {
    let flying = |app| {
        viewport(app).filter(|it| {
            it.on_path.is_none() && it.kind.camera().is_some_and(|camera| camera.navigation == Navigation::Fly)
        })
    };
    let in_flight = |action: Action, keys| Action { keys, key_scope: KeyScope::Flight, ..action };
    let fly = |name: &str, keys, voxels| {
        in_flight(
            action_on(flying, id_of("fly", name), format!("Fly {name}"), move |_, viewport| viewport.fly(voxels)),
            keys,
        )
    };
    let roll = |side: &str, keys, steps| {
        let roll = move |_, viewport: Viewport| viewport.turn(DVec3::Z * steps);
        in_flight(action_on(flying, id_of("roll", side), format!("Roll {side}"), roll), keys)
    };
    vec![
        fly("forwards", &["W"], -DVec3::Z),
        fly("backwards", &["S"], DVec3::Z),
        fly("left", &["A"], -DVec3::X),
        fly("right", &["D"], DVec3::X),
        fly("up", &["R"], DVec3::Y),
        fly("down", &["F"], -DVec3::Y),
        roll("left", &["Q"], -1.0f64),
        roll("right", &["E"], 1.0),
    ]
}
