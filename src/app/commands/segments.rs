//! The segment tools, and what changes the chosen segment as a whole.

use glam::DVec2;
use tomolens_analysis::segment::{Operation, Reach, Structure};
use tomolens_core::mask::Mask;
use tomolens_core::view::{Plane, SliceView};
use tomolens_document::workspace::Command;
use tomolens_document::workspace::segments::{Change, Segment, SegmentId};

use super::{Action, action, action_on, focused, focused_stack, id_of};
use crate::App;
use crate::features::{Anatomy, SEGMENT_FILES};
use crate::interface::Tab;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::tools::{SegmentMode, SegmentSettings};

pub(super) fn actions() -> Vec<Action> {
    [finding(), tools(), of_chosen(), refining()].concat()
}

fn chosen(app: &App) -> Option<Segment> {
    app.segments.chosen(focused(app)?.id)
}

fn filled(app: &App) -> Option<Segment> {
    chosen(app).filter(|segment| !segment.mask.is_empty())
}

/// What the Segment tab makes a surface of.
enum Shown {
    Segment(SegmentId),
    /// What is left of the series. Whoever has just removed a part does not want that part.
    Rest(OpenSeries),
}

fn shown(app: &App) -> Option<Shown> {
    let series = focused(app)?;
    match app.segments.chosen(series.id) {
        Some(segment) if !(segment.is_removed() || segment.is_cut) => {
            (!segment.mask.is_empty()).then_some(Shown::Segment(segment.id))
        }
        _ => app.document.with(|it| it.segments_of(series.id).next().is_some()).then_some(Shown::Rest(series)),
    }
}

fn finding() -> Vec<Action> {
    let find = |structure: Structure, synonyms| {
        let (id, title) = (id_of("find", structure.name()), format!("Find the {}", structure.name().to_lowercase()));
        let subject = move |app| focused(app).filter(|series| Anatomy::suits(structure, series));
        action_on(subject, id, title, move |app, series| {
            app.interface.open_tab(Tab::Segment);
            app.anatomy.find(series, structure);
        })
        .also(synonyms)
    };
    vec![
        find(Structure::Brain, "skull stripping cortex anatomy"),
        find(Structure::Lungs, "left right anatomy"),
        find(Structure::Airways, "trachea bronchi anatomy"),
        find(Structure::Body, "outline external anatomy"),
        find(Structure::InnerBody, "muscle peel anatomy"),
    ]
}

/// Makes the segment of the preview, and of that a surface that is ready to print.
fn make_model(app: &'static App, series: OpenSeries) {
    app.segment_tool.accept();
    let Some(segment) = filled(app) else { return };
    app.surfaces.add_of_segment(segment.id);
    let surface = app.surfaces.chosen(series.id).filter(|it| !it.is_ready_to_print(series.volume.grid()));
    surface.into_iter().for_each(|surface| app.surfaces.switch_printing(&series, surface));
    app.document.history.write().join_steps_of(app.document.gesture(), "model");
    app.interface.open_tab(Tab::Surface);
}

fn tools() -> Vec<Action> {
    let modes = SegmentMode::all().map(|mode| {
        let synonyms = match mode {
            SegmentMode::Grow => "grow growing wand flood fill",
            SegmentMode::Threshold => "range mask",
            SegmentMode::Seeds => "grow watershed",
            SegmentMode::Bone => "hide subtract",
            SegmentMode::Brush => "paint draw",
            SegmentMode::Eraser => "erase rub",
            SegmentMode::Outline => "contour polygon lasso draw live wire magnetic",
            SegmentMode::Scissors => "cut lasso sculpt",
            SegmentMode::Click(Structure::Bone) => "one click jaw mandible femur joint anatomy",
            SegmentMode::Click(_) => "one click liver kidney spleen bladder anatomy",
        };
        action(id_of("segment", mode.name()), format!("Segment: {}", mode.name()), move |app| {
            app.segment_tool.state.take(mode)
        })
        .tool_keys(mode.keys())
        .when(move |app| app.segment_tool.state.can_take(mode))
        .on_while(move |app| app.segment_tool.state.in_hand() == Some(mode))
        .also(synonyms)
    });
    let is_in_hand = |app: &'static App| app.segment_tool.state.in_hand().is_some();
    let has_preview = |app: &'static App| app.segment_tool.previews.masks().is_some();
    let combining = |id: &str, title: &str, combine| {
        action(id, title, move |app| app.segment_tool.previews.combine(combine))
            .when(has_preview)
            .when(|app| app.segment_tool.previews.combinable().is_some())
    };
    let others = [
        action("smaller-brush", "Smaller brush", |app| app.segment_tool.state.scale_brush(0.8))
            .also("size")
            .tool_keys(&["["])
            .when(is_in_hand),
        action("larger-brush", "Larger brush", |app| app.segment_tool.state.scale_brush(1.25))
            .also("bigger size")
            .tool_keys(&["]"])
            .when(is_in_hand),
        action("accept-segment", "Accept the preview, or close the outline", |app| app.segment_tool.accept())
            .tool_keys(&["Enter"])
            .when(move |app| {
                has_preview(app) || !app.segment_tool.previews.is_current() || app.segment_tool.line.read().is_some()
            })
            .also("make the segment"),
        action_on(focused, "make-model", "Make a model to print of the preview", make_model)
            .when(has_preview)
            .also("stl"),
        combining("add-preview", "Add the preview to the chosen segment", Mask::union),
        combining("take-preview", "Take the preview from the chosen segment", Mask::difference),
        action_on(focused, "suggest-range", "Let a click suggest the range again", |app, series| {
            let state = app.segment_tool.state;
            state.suggest_range(&series, state.seed.get().filter(|seed| seed.0 == series.id).map(|seed| seed.1));
        })
        .when(|app| focused(app).is_some_and(|series| !app.segment_tool.state.range(&series).is_guess))
        .also("region reset automatic"),
        action("stop-segmenting", "Put the segment tool down", |app| app.segment_tool.state.put_down())
            .tool_keys(&["Escape"])
            .when(is_in_hand),
    ];
    modes.chain(others).collect()
}

fn of_chosen() -> Vec<Action> {
    let saving = SEGMENT_FILES.map(|file| {
        let title = format!("Save the segments {}", file.label);
        action_on(focused, file.command, title, move |app, series| app.exports.save_segments(series, file.form))
            .when(|app| focused(app).is_some_and(|series| app.segments.has_anatomy(series.id)))
            .also(file.synonyms)
    });
    let both = |app: &'static App| chosen(app).and_then(|own| Some((app.segments.other(own.series)?, own)));
    let combining = |name: &'static str, combine: fn(&Mask, &Mask) -> Mask| {
        action_on(both, id_of("combine", name), format!("Combine two segments: {name}"), move |app, (other, own)| {
            app.segments.change(name, [Change::Voxels(own.id, combine(&own.mask, &other.mask))])
        })
        .also("boolean merge subtract")
    };
    let others = [
        action_on(focused_stack, "add-segment", "Add a segment", |app, series| {
            app.interface.open_tab(Tab::Segment);
            app.segments.add_empty(&series);
        })
        .also("new empty mask label"),
        action_on(chosen, "hide-segment", "Hide or show the segment", |app, it| {
            app.document.send(Command::Segments(Change::Visible(it.id, !it.visible)))
        }),
        action_on(chosen, "delete-segment", "Delete the segment", |app, it| app.segments.delete(it.id)).also("remove"),
        action_on(shown, "surface-of-segment", "Make a surface of the segment", |app, shown| {
            match shown {
                Shown::Segment(id) => app.surfaces.add_of_segment(id),
                Shown::Rest(series) => app.surfaces.add_of_rest(&series),
            }
            app.interface.open_tab(Tab::Surface);
        })
        .also("mesh model print"),
        combining("union", Mask::union),
        combining("intersection", Mask::intersection),
        combining("difference", Mask::difference),
    ];
    others.into_iter().chain(saving).collect()
}

fn refining() -> Vec<Action> {
    // `label` says what undo undoes.
    let refine = |name: &str, label: &'static str, operation: fn(SegmentSettings, &OpenSeries) -> Operation| {
        let (id, title) = (id_of("refine", name), format!("Refine the segment: {name}"));
        action_on(
            |app| focused(app).zip(filled(app)),
            id,
            title,
            move |app, (series, segment)| {
                let operation = operation(app.segment_tool.state.settings.get(), &series);
                app.segments.operate(series, segment.id, operation, label);
            },
        )
    };
    vec![
        refine("Grow", "growing", |set, _| Operation::Grow(set.margin_mm)).also("dilate margin expand"),
        refine("Shrink", "shrinking", |set, _| Operation::Shrink(set.margin_mm)).also("erode margin"),
        // Their ids keep the names from morphology, which on a button read like file commands.
        Action {
            id: "refine-open".into(),
            ..refine("Remove spurs", "removing spurs", |set, _| Operation::Open(set.margin_mm))
        }
        .also("morphology opening bridges"),
        Action {
            id: "refine-close".into(),
            ..refine("Fill cracks", "filling cracks", |set, _| Operation::Close(set.margin_mm))
        }
        .also("morphology closing pits"),
        refine("Smooth", "smoothing", |set, _| Operation::Smooth(set.margin_mm)),
        refine("Keep largest", "keeping the largest island", |_, _| Operation::KeepLargest).also("islands components"),
        refine("Split", "splitting", |_, _| Operation::Split).also("islands components joints necks separate"),
        refine("Remove small", "removing small islands", |set, _| Operation::RemoveSmall(set.least_island_ml))
            .also("islands components"),
        refine("Fill holes", "filling holes", |set, _| {
            Operation::FillHoles(if set.fills_by_slice { Reach::Slice } else { Reach::Volume })
        }),
        refine("Fill between slices", "interpolation", |_, series| {
            Operation::Interpolate(
                Plane::ANATOMICAL.map(|plane| series.frame(&SliceView::new(plane), DVec2::ONE).normal()).into(),
            )
        })
        .also("interpolate"),
    ]
}
