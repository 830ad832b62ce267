//! Every public path of the crate `tomolens` in its first release. A program that names one must keep compiling.
#![allow(unused_imports)]

use tomolens::anonymous::{STRUCK as _, Veil as _, answers_csv as _, key_csv as _};
use tomolens::compare::{CompareError as _, Pose as _, difference as _, register as _};
use tomolens::csv::{file as _, number as _, text as _};
use tomolens::export::dicom::{DicomError as _, MEDIA_TYPE as _, Stamp as _, secondary_capture as _};
use tomolens::export::file_name::{anonymous as _, safe as _};
use tomolens::export::meshes::stl::chunks as _;
use tomolens::export::meshes::{Format as _, MeshError as _, Part as _, write as _};
use tomolens::export::nifti::{Chunks as _, TooLarge as _, write as _};
use tomolens::export::png::{PngError as _, chunks as _};
use tomolens::export::segments::{Format as _, Part as _, SegmentError as _, write as _};
use tomolens::export::webm::{Codec as _, Frame as _, mux as _};
use tomolens::export::{Chunks as _, stl as _};
use tomolens::extract::{
    Coarse as _, Crop as _, ExtractError as _, Extractor as _, Field as _, Filtered as _, Frame as _, Inside as _,
    Lesson as _, MOST_TRIANGLES as _, Occupancy as _, Settings as _, Step as _, Stride as _, Without as _,
    extract as _, resampled_grid as _,
};
use tomolens::gpu::{
    BlankTexture as _, Breather as _, BrickLayout as _, Crosshair as _, ExtractError as _, Extractor as _, Fused as _,
    Gpu as _, GpuError as _, GpuMesh as _, Hit as _, Layer as _, LevelTint as _, Line as _, MaskLayer as _,
    MeshLayer as _, MeshOutline as _, Offscreen as _, Overlay as _, Picture as _, Progressive as _, Scalars as _,
    Scene as _, SegmentLayer as _, Shared as _, SlicePlanes as _, SliceRenderer as _, SliceScene as _, Source as _,
    Style as _, TexturePlan as _, Viewport as _, VolumeTexture as _, Work as _, present as _,
};
use tomolens::import::limits::{
    ARCHIVE_DEPTH as _, ARCHIVE_FREE_BYTES as _, ARCHIVE_RATIO as _, BYTES as _, DICOM_HEADER_BYTES as _, FILES as _,
    FRAMES_PER_DICOM_FILE as _, SAMPLES_PER_IMAGE as _, SEGMENT_RUNS as _, SEGMENTS as _, SEQUENCE_DEPTH as _,
    SLICES_PER_VOLUME as _, TEXT_HEADER_BYTES as _, TRIANGLES as _, VOXELS as _,
};
use tomolens::import::{
    Arrival as _, Candidate as _, Catalog as _, Cursor as _, DecodeJob as _, FileEntry as _, FileId as _, Finding as _,
    Label as _, Members as _, OpenedMesh as _, OpenedSegments as _, Problem as _, RawLayout as _, ReadAhead as _,
    SampleType as _, SegmentFile as _, SeriesId as _, SeriesPlan as _, Slot as _, Source as _, TagRow as _,
    Target as _, WORKSPACE_MANIFEST as _, check_drop as _, decode as _, likeliest as _, likely_grid as _,
    read_mesh as _, read_segments as _, scan as _, tags as _,
};
use tomolens::measure::{
    Band as _, Figures as _, Handle as _, Kind as _, Label as _, MOST_POINTS as _, Outline as _, Pose as _, Row as _,
    Sample as _, Shape as _, Statistics as _, Summary as _, Units as _, ellipse_points as _, is_usable as _,
    place_labels as _, profile as _, profile_csv as _, segments as _, table_csv as _,
};
use tomolens::mesh::cases::{
    CENTER as _, Case as _, ambiguous_faces as _, case as _, edge_corners as _, face_corners as _, packed as _,
    shared_face as _,
};
use tomolens::mesh::{
    Contact as _, Decimation as _, Defects as _, Deviation as _, Figures as _, Keep as _, Mesh as _, Parts as _,
    Ring as _, Smoother as _, Smoothing as _, Vertex as _,
};
use tomolens::plan::{
    Applicator as _, Cut as _, CutKind as _, Margin as _, Needle as _, Parts as _, Stroke as _, StrokeError as _,
    Track as _, resect as _,
};
use tomolens::preset::automatic::{first_preset as _, from_peaks as _};
use tomolens::preset::files::{
    Fault as _, MOST_BYTES as _, MOST_POINTS as _, MOST_PRESETS as _, MOST_TISSUES as _, ReadError as _,
    might_be_preset as _, read as _, sound_transfer as _, write as _, write_slicer_json as _, write_slicer_vp as _,
};
use tomolens::preset::{Preset as _, Scale as _, built_in as _, tissue_span as _};
use tomolens::segment::{
    Allowed as _, Bits as _, Block as _, BorderLevel as _, Island as _, Lasso as _, MOST_SPLIT_ISLANDS as _, Mask as _,
    MaskError as _, Operation as _, Progress as _, Reach as _, Region as _, Rows as _, Run as _, SIDE as _,
    Search as _, Stroke as _, SurfaceField as _, TableSearch as _, Voxel as _, bone_at as _, center_of as _,
    closed as _, connected as _, drawn_normal as _, grown as _, grown_from_seeds as _, interpolated as _, islands as _,
    least_distance as _, opened as _, paint_outline as _, range_around as _, regridded as _, seed_behind as _,
    shrunk as _, signed_distances as _, statistics as _, threshold as _, value_at as _, voxel_volume_ml as _,
    without_holes as _,
};
use tomolens::shared::Shared as _;
use tomolens::surface::guides::{axes as _, cells as _};
use tomolens::surface::{
    Bars as _, Input as _, LevelPreset as _, Material as _, Pipeline as _, Recipe as _, Shades as _, Stage as _,
    SurfaceError as _, Workbench as _, otsu_level as _,
};
use tomolens::synthetic::{
    Accuracy as _, Ball as _, Design as _, DesignError as _, Phantom as _, SIDE_MM as _, Shape as _,
};
use tomolens::text::{byte_size as _, counted as _, grouped as _, significant as _};
use tomolens::transfer::{
    Blend as _, Color as _, ColorMap as _, ColorPoint as _, Coloring as _, Handle as _, MOST_REGIONS as _, Matter as _,
    OpacityPoint as _, Plot as _, Ramp as _, Region as _, TABLE_LENGTH as _, Table as _, Tissue as _, Transfer as _,
    extinction_of as _,
};
use tomolens::uid::{are_same as _, hashed as _};
use tomolens::view::{
    Bounds as _, Camera as _, Classification as _, ClipPlane as _, Drawing as _, Eye as _, Fusion as _, Gradients as _,
    Layout as _, Lens as _, Light as _, Lighting as _, MOST_OWN_TRANSFERS as _, Material as _, MeshStyle as _,
    Mode as _, Navigation as _, Pages as _, Pattern as _, Plane as _, Projection as _, Quality as _, Rect as _,
    Rendering as _, Role as _, Sampling as _, Side as _, Slab as _, SlabMode as _, SliceFrame as _, SliceFusion as _,
    SliceView as _, Turns as _, direction_letters as _, position_text as _, round_length as _,
};
use tomolens::volume::phantom::{BEST_POINT_MM as _, SIZE as _, grid as _, info as _, slices as _};
use tomolens::volume::{
    BLOCK_SIDE as _, BlockRanges as _, BlockSurvey as _, Calibration as _, Filing as _, GradientHistogram as _,
    Grid as _, GridError as _, Histogram as _, Identity as _, ImageReference as _, Info as _, Lattice as _, Phase as _,
    PixelKind as _, Pixels as _, Probe as _, Rescale as _, ShapeError as _, Sheet as _, Slice as _, Suv as _,
    Tone as _, ValueRange as _, ValueScale as _, Volume as _, Window as _, spread as _,
};
use tomolens::workspace::blinding::{
    Answer as _, BEST_RATING as _, Blinding as _, Case as _, Change as _, shuffled_cases as _,
};
use tomolens::workspace::designs::{Change as _, Designs as _};
use tomolens::workspace::entries::{Change as _, Content as _, Entries as _, Entry as _, MOST_ENTRIES as _};
use tomolens::workspace::file::{
    Archive as _, Draft as _, FileError as _, Header as _, Manifest as _, Packed as _, SavedSeries as _, VERSION as _,
    Writer as _,
};
use tomolens::workspace::measurements::{Change as _, Measurement as _, Measurements as _};
use tomolens::workspace::part::{
    NewId as _, NewText as _, Part as _, Saved as _, follow as _, is_near as _, is_rigid as _, is_sound_transfer as _,
    require as _,
};
use tomolens::workspace::plans::{Change as _, Plan as _, Plans as _, Puncture as _, Resection as _, Shown as _};
use tomolens::workspace::report::{Change as _, Figure as _, Report as _};
use tomolens::workspace::segments::{
    Appearance as _, Change as _, Overlay as _, Segment as _, SegmentId as _, Segments as _, faded as _,
};
use tomolens::workspace::surfaces::{
    Change as _, Display as _, Level as _, Model as _, Paint as _, Source as _, Surface as _, SurfaceId as _,
    Surfaces as _,
};
use tomolens::workspace::{
    Alignment as _, Command as _, Difference as _, Edit as _, FusedWith as _, Gesture as _, History as _, Links as _,
    Look as _, Terms as _, View as _, ViewKind as _, WINDOW_PRESETS as _, WindowScope as _, Workspace as _,
    middle_slice as _,
};
