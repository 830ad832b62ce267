//! The panels, and the controls in them that take a value. The command for such a control leads the user to it.

use super::{Action, action, focused, id_of};
use crate::App;
use crate::interface::Tab;
use crate::reactive::*;

/// One control in a panel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Setting {
    pub tab: Tab,
    /// The title of the section that holds it; empty if it lies in none.
    pub fold: &'static str,
    /// The control's own, or its group's.
    pub label: &'static str,
}

/// By tab and section. After a label and a colon come its synonyms.
const SETTINGS: &[(Tab, &str, &[&str])] = &[
    (
        Tab::Slices,
        "",
        &[
            "Window presets",
            "Width: window contrast",
            "Level: window brightness center",
            "Values in: suv unit bq/ml",
            "Colours: colors map lut",
            "Colour bar: color legend scale",
            "Crosshair",
            "Smooth: interpolation nearest pixels",
            "Slab: thickness",
            "Slab mode: mip minip average",
            "Tilt up: oblique view",
            "Tilt aside: oblique view",
            "Settings of: fused second series",
        ],
    ),
    (Tab::Slices, "Advanced", &["Window scope: per slice", "Show the stored value: raw probe"]),
    (
        Tab::Volume,
        "",
        &[
            "Show the volume",
            "Mode: composite mip maximum minip minimum average x-ray closest vessel first surface",
            "Threshold",
            "Take: closest vessel",
            "Shading: distance depth",
            "Add MIP",
            "Colours from: projection",
            "Lay bare: dissect peel anatomy",
            "Lines: illustration silhouettes pen ink drawing",
            "Surroundings: studio environment hdr panorama",
            "Exposure: brightness",
            "Depth of field: blur focus aperture",
        ],
    ),
    (
        Tab::Volume,
        "Transfer function",
        &[
            "Diagram: opacity rgb gradient regions histogram",
            "Transfer function diagram: curve points colours",
            "Selected point: colour wheel photo eyedropper",
            "Tissues",
            "Editor tools: find tissues automatic zoom histogram enlarge",
            "Unapplied changes: apply discard",
        ],
    ),
    (
        Tab::Volume,
        "Editor options",
        &["Histogram of", "Counts: logarithmic linear", "Mix colours in: rgb hsv", "Apply changes at once"],
    ),
    (
        Tab::Volume,
        "Cut",
        &[
            "Crop box",
            "Edges of the crop box",
            "Clip plane: section cutaway",
            "Direction of the clip plane",
            "Position: clip plane",
            "Slice on the cut face",
            "Outlines and handles",
        ],
    ),
    (
        Tab::Volume,
        "Camera",
        &[
            "Camera: perspective parallel orthographic fly endoscopy colonoscopy",
            "Crosshair in 3D",
            "Slice planes in 3D",
        ],
    ),
    (
        Tab::Volume,
        "Light",
        &["Direction: lamp", "Height: lamp", "Ambient", "Diffuse", "Gloss: specular", "Shininess", "Depth cue: fog"],
    ),
    (
        Tab::Volume,
        "How the picture is made",
        &[
            "Technique: texture slices splatting ray casting teaching",
            "Sample: follow ray lesson",
            "Save the ray's samples as CSV",
        ],
    ),
    (
        Tab::Volume,
        "Advanced",
        &[
            "Opacity: density",
            "Stop at: early ray termination",
            "Interpolation: nearest trilinear tricubic",
            "Classification: pre-integrated",
            "Smooth the volume: noise gaussian",
            "Smooth values",
            "Window drives the transfer function",
            "Use each slice's own window",
            "Neighbours: gradients",
            "Computed: gradients precomputed",
            "Of values: gradients",
            "Shade above: gradients",
            "In motion: quality resolution step lighting",
            "At rest: quality resolution step lighting",
            "Samples: cinematic paths",
            "Denoise: cinematic",
        ],
    ),
    (
        Tab::Surface,
        "",
        &[
            "Surfaces: name rename colour list",
            "Level presets: bone skin airways otsu",
            "Level: iso threshold",
            "Histogram of",
            "Inside: above below",
            "Phase of the surface",
            "File format: stl obj ply glb 3mf",
            "Follow the image's edges",
            "Placing: shift turn move model implant",
            "Show the volume too",
            "Make it solid: wrap tunnels marrow",
            "Save it: on the bed patient coordinates",
        ],
    ),
    (Tab::Surface, "Finishing", &["Finishing steps: label text wall plane"]),
    (Tab::Surface, "Printer", &["Build volume: bed size", "Least wall: thickness"]),
    (
        Tab::Surface,
        "Stages",
        &[
            "Blur the volume",
            "Resample: cell size",
            "Extractor: marching cubes tetrahedra dual",
            "Choose parts: largest cavities",
            "Fewer triangles: decimate decimation simplify",
            "Smooth: taubin laplace",
        ],
    ),
    (
        Tab::Surface,
        "Appearance",
        &[
            "Opacity: transparent",
            "Colour by: curvature distance",
            "Drawing: wireframe edges points",
            "Flat shading",
            "Lighting",
            "Cull back faces",
            "Normals",
            "Axes",
            "Cell grid",
            "Outline in slices",
        ],
    ),
    (Tab::Surface, "Watch it work", &["Lesson: teach marching cubes step play cells"]),
    (
        Tab::Segment,
        "",
        &[
            "Segments: name rename colour list",
            "Show the volume",
            "Tool options: brush size range radius scissors",
            "In 3D: hide alone",
            "Preset",
            "Opacity",
            "The rest: fade",
        ],
    ),
    (Tab::Segment, "Refine", &["Margin", "Least volume of an island", "Slice by slice: fill holes"]),
    (Tab::Segment, "Combine", &["With"]),
    (Tab::Segment, "Statistics", &["Statistics of the segment: volume mean deviation"]),
    (Tab::Segment, "Advanced", &["Fill: opacity overlay", "Outlines in the slices"]),
    (
        Tab::Measure,
        "",
        &[
            "List of measurements: name rename colour",
            "Selected measurement: profile csv figures",
            "Same lesion as: pair follow-up",
            "Curves over time: phases enhancement wash-in wash-out",
            "True length: calibration known",
        ],
    ),
    (
        Tab::Path,
        "",
        &[
            "Within: segment centreline",
            "List of paths: name rename colour",
            "Curved view: straightened stretched inside",
            "Turn: rotate",
            "Gap: cross-sections dental",
            "Slab: thickness",
            "Slab mode: mip minip average",
            "Plot: lumen diameter area",
        ],
    ),
    (Tab::Path, "Advanced", &["Width"]),
    (
        Tab::Plan,
        "",
        &[
            "List of plans: name rename colour",
            "Zone length: ablation",
            "Zone width: ablation",
            "Lesion: coverage",
            "Organ",
            "Margin to",
            "Kind of cut",
            "Parts in 3D",
        ],
    ),
    (Tab::Plan, "Advanced", &["Zone setback", "Needle diameter", "Hide the rest of the volume"]),
    (
        Tab::Compare,
        "",
        &[
            "With: second series",
            "Fusion in the slices: blend checkerboard swipe",
            "Blend",
            "Low values are clear",
            "Squares",
            "Divider",
            "Colours",
            "Width",
            "Level",
            "Fusion in 3D: depth weighted",
            "First series: weight",
            "Two phases: subtract",
        ],
    ),
    (Tab::Compare, "Alignment", &["Left", "Posterior", "Superior", "Pitch", "Roll", "Yaw"]),
    (Tab::Compare, "Difference", &["Terms of the difference: subtract"]),
    (Tab::Design, "", &["Balls: metaballs", "Intensity", "Centre", "Edge width", "Grid size"]),
    (Tab::Design, "At random", &["Seed"]),
    (Tab::Design, "Advanced", &["Voxels: columns rows slices", "Noise"]),
];

fn has_tab(app: &'static App, tab: Tab) -> bool {
    focused(app).is_some_and(|series| tab != Tab::Design || app.synthetic.design(series.id).is_some())
}

pub(super) fn actions() -> Vec<Action> {
    let tabs = Tab::ALL.map(|tab| {
        action(id_of("panel", tab.name()), format!("Panel: {}", tab.name()), move |app| app.interface.reveal(tab))
            .when(move |app| has_tab(app, tab))
            .on_while(move |app| app.interface.tab.get() == tab)
    });
    let settings = SETTINGS.iter().flat_map(|&(tab, fold, entries)| {
        entries.iter().map(move |entry| {
            let (label, synonyms) = entry.split_once(": ").unwrap_or((entry, ""));
            let path: Vec<_> = [tab.name(), fold, label].into_iter().filter(|part| !part.is_empty()).collect();
            let seek = move |app: &'static App| {
                app.interface.reveal(tab);
                app.interface.sought.set(Some(Setting { tab, fold, label }));
            };
            action(id_of("setting", &path.join(" ")), path.join(" › "), seek)
                .when(move |app| has_tab(app, tab))
                .also(synonyms)
        })
    });
    tabs.into_iter().chain(settings).collect()
}
