//! Every public path of the crate `tomolens` in its first release. A program that names one must keep compiling.
#![allow(unused_imports)]

mod anonymous {
    use tomolens::anonymous::{STRUCK, Veil, answers_csv, key_csv};
}

mod compare {
    use tomolens::compare::{CompareError, Pose, difference, register};
}

mod csv {
    use tomolens::csv::{file, number, text};
}

mod export {
    use tomolens::export::{
        Chunks,
        dicom::{DicomError, MEDIA_TYPE, Stamp, secondary_capture},
        file_name::{anonymous, safe},
        meshes::{Format, MeshError, Part, stl::chunks, write},
        nifti::{Chunks, TooLarge, write},
        png::{PngError, chunks},
        segments::{Format, Part, SegmentError, write},
        stl,
        webm::{Codec, Frame, mux},
    };
}

mod extract {
    use tomolens::extract::{
        Coarse, Crop, ExtractError, Extractor, Field, Filtered, Frame, Inside, Lesson, MOST_TRIANGLES, Occupancy,
        Settings, Step, Stride, Without, extract, resampled_grid,
    };
}

mod gpu {
    use tomolens::gpu::{
        BlankTexture, Breather, BrickLayout, Crosshair, ExtractError, Extractor, Fused, Gpu, GpuError, GpuMesh, Hit,
        Layer, LevelTint, Line, MaskLayer, MeshLayer, MeshOutline, Offscreen, Overlay, Picture, Progressive, Scalars,
        Scene, SegmentLayer, Shared, SlicePlanes, SliceRenderer, SliceScene, Source, Style, TexturePlan, Viewport,
        VolumeTexture, Work, present,
    };
}

mod import {
    use tomolens::import::{
        Arrival, Candidate, Catalog, Cursor, DecodeJob, FileEntry, FileId, Finding, Label, Members, OpenedMesh,
        OpenedSegments, Problem, RawLayout, ReadAhead, SampleType, SegmentFile, SeriesId, SeriesPlan, Slot, Source,
        TagRow, Target, WORKSPACE_MANIFEST, check_drop, decode, likeliest, likely_grid,
        limits::{
            ARCHIVE_DEPTH, ARCHIVE_FREE_BYTES, ARCHIVE_RATIO, BYTES, DICOM_HEADER_BYTES, FILES, FRAMES_PER_DICOM_FILE,
            SAMPLES_PER_IMAGE, SEGMENT_RUNS, SEGMENTS, SEQUENCE_DEPTH, SLICES_PER_VOLUME, TEXT_HEADER_BYTES, TRIANGLES,
            VOXELS,
        },
        read_mesh, read_segments, scan, tags,
    };
}

mod measure {
    use tomolens::measure::{
        Band, Figures, Handle, Kind, Label, MOST_POINTS, Outline, Pose, Row, Sample, Shape, Statistics, Summary, Units,
        ellipse_points, is_usable, place_labels, profile, profile_csv, segments, table_csv,
    };
}

mod mesh {
    use tomolens::mesh::{
        Contact, Decimation, Defects, Deviation, Figures, Keep, Mesh, Parts, Ring, Smoother, Smoothing, Vertex,
        cases::{CENTER, Case, ambiguous_faces, case, edge_corners, face_corners, packed, shared_face},
    };
}

mod plan {
    use tomolens::plan::{Applicator, Cut, CutKind, Margin, Needle, Parts, Stroke, StrokeError, Track, resect};
}

mod preset {
    use tomolens::preset::{
        Preset, Scale,
        automatic::{first_preset, from_peaks},
        built_in,
        files::{
            Fault, MOST_BYTES, MOST_POINTS, MOST_PRESETS, MOST_TISSUES, ReadError, might_be_preset, read,
            sound_transfer, write, write_slicer_json, write_slicer_vp,
        },
        tissue_span,
    };
}

mod segment {
    use tomolens::segment::{
        Allowed, Bits, Block, BorderLevel, Island, Lasso, MOST_SPLIT_ISLANDS, Mask, MaskError, Operation, Progress,
        Reach, Region, Rows, Run, SIDE, Search, Stroke, SurfaceField, TableSearch, Voxel, bone_at, center_of, closed,
        connected, drawn_normal, grown, grown_from_seeds, interpolated, islands, least_distance, opened, paint_outline,
        range_around, regridded, seed_behind, shrunk, signed_distances, statistics, threshold, value_at,
        voxel_volume_ml, without_holes,
    };
}

mod shared {
    use tomolens::shared::Shared;
}

mod surface {
    use tomolens::surface::{
        Bars, Input, LevelPreset, Material, Pipeline, Recipe, Shades, Stage, SurfaceError, Workbench,
        guides::{axes, cells},
        otsu_level,
    };
}

mod synthetic {
    use tomolens::synthetic::{Accuracy, Ball, Design, DesignError, Phantom, SIDE_MM, Shape};
}

mod text {
    use tomolens::text::{byte_size, counted, grouped, significant};
}

mod transfer {
    use tomolens::transfer::{
        Blend, Color, ColorMap, ColorPoint, Coloring, Handle, MOST_REGIONS, Matter, OpacityPoint, Plot, Ramp, Region,
        TABLE_LENGTH, Table, Tissue, Transfer, extinction_of,
    };
}

mod uid {
    use tomolens::uid::{are_same, hashed};
}

mod view {
    use tomolens::view::{
        Bounds, Camera, Classification, ClipPlane, Drawing, Eye, Fusion, Gradients, Layout, Lens, Light, Lighting,
        MOST_OWN_TRANSFERS, Material, MeshStyle, Mode, Navigation, Pages, Pattern, Plane, Projection, Quality, Rect,
        Rendering, Role, Sampling, Side, Slab, SlabMode, SliceFrame, SliceFusion, SliceView, Turns, direction_letters,
        position_text, round_length,
    };
}

mod volume {
    use tomolens::volume::{
        BLOCK_SIDE, BlockRanges, BlockSurvey, Calibration, Filing, GradientHistogram, Grid, GridError, Histogram,
        Identity, ImageReference, Info, Lattice, Phase, PixelKind, Pixels, Probe, Rescale, ShapeError, Sheet, Slice,
        Suv, Tone, ValueRange, ValueScale, Volume, Window,
        phantom::{BEST_POINT_MM, SIZE, grid, info, slices},
        spread,
    };
}

mod workspace {
    use tomolens::workspace::{
        Alignment, Command, Difference, Edit, FusedWith, Gesture, History, Links, Look, Terms, View, ViewKind,
        WINDOW_PRESETS, WindowScope, Workspace,
        blinding::{Answer, BEST_RATING, Blinding, Case, Change, shuffled_cases},
        designs::{Change, Designs},
        entries::{Change, Content, Entries, Entry, MOST_ENTRIES},
        file::{Archive, Draft, FileError, Header, Manifest, Packed, SavedSeries, VERSION, Writer},
        measurements::{Change, Measurement, Measurements},
        middle_slice,
        part::{NewId, NewText, Part, Saved, follow, is_near, is_rigid, is_sound_transfer, require},
        plans::{Change, Plan, Plans, Puncture, Resection, Shown},
        report::{Change, Figure, Report},
        segments::{Appearance, Change, Overlay, Segment, SegmentId, Segments, faded},
        surfaces::{Change, Display, Level, Model, Paint, Source, Surface, SurfaceId, Surfaces},
    };
}
