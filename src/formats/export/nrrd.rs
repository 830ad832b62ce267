//! NRRD headers, by Teem's definition of the format. Nothing that identifies anyone is written.

use glam::DVec3;
use tomolens_core::volume::{Info, Lattice, PixelKind};

use super::Tilt;
use super::series::{Encoder, Series};

/// An axis that is not in space: its kind and its size.
type Axis = Option<(&'static str, usize)>;

/// The header of a volume, and what gives the voxels that follow it, gzipped.
pub fn begin(series: &Series, tilt: Tilt) -> (Vec<u8>, Encoder) {
    let encoder = Encoder::new(series, tilt, |scaling| scaling == [1.0, 0.0]);
    let channels = (encoder.kind == PixelKind::Rgb8).then_some(("RGB-color", 3));
    let phases = (series.phase_count > 1).then_some(("list", series.phase_count));
    let mut lines = fields(&series.info, encoder.lattice(), encoder.kind, [channels, phases]);
    if phases.is_some() && series.info.phase_times_s.len() == series.phase_count {
        // As 3D Slicer describes a sequence.
        let axis = 3 + usize::from(channels.is_some());
        let times = Vec::from_iter(series.info.phase_times_s.iter().map(f64::to_string)).join(" ");
        lines.extend(
            [("type", "numeric"), ("unit", "s"), ("values", &times)]
                .map(|(key, value)| format!("axis {axis} index {key}:={value}")),
        );
    }
    (header(lines), encoder)
}

/// The other axes lie before those of space, and after them.
pub fn fields(info: &Info, lattice: Lattice, kind: PixelKind, [before, after]: [Axis; 2]) -> Vec<String> {
    let vector = |DVec3 { x, y, z }| format!("({x},{y},{z})");
    let place = lattice.patient_from_voxel;
    let other = |(kind, size): (&str, usize)| [size.to_string(), kind.into(), "none".into()];
    let spatial =
        [0, 1, 2].map(|axis| [lattice.size[axis].to_string(), "domain".into(), vector(place.matrix3.col(axis))]);
    let axes: Vec<_> = before.map(other).into_iter().chain(spatial).chain(after.map(other)).collect();
    let [sizes, kinds, directions] = [0, 1, 2].map(|field| Vec::from_iter(axes.iter().map(|it| &*it[field])).join(" "));
    let name = match kind {
        PixelKind::U8 | PixelKind::Rgb8 => "unsigned char",
        PixelKind::I16 => "short",
        PixelKind::U16 => "unsigned short",
        PixelKind::I32 => "int",
        PixelKind::U32 => "unsigned int",
        PixelKind::F32 => "float",
    };
    vec![
        "NRRD0004".to_owned(),
        format!("type: {name}"),
        format!("dimension: {}", axes.len()),
        // A space without a name has no sides.
        if info.unoriented { "space dimension: 3" } else { "space: left-posterior-superior" }.into(),
        format!("sizes: {sizes}"),
        format!("space directions: {directions}"),
        format!("kinds: {kinds}"),
        "endian: little".into(),
        "encoding: gzip".into(),
        format!("space origin: {}", vector(place.translation)),
    ]
}

pub fn header(lines: Vec<String>) -> Vec<u8> {
    (lines.join("\n") + "\n\n").into_bytes()
}
