//! Slicer's `.vp` (`vtkMRMLVolumePropertyStorageNode`). Six lines hold one number each: interpolation, shading,
//! diffuse, ambient, specular and specular power. Three hold a count and as many numbers: opacity, gradient
//! opacity and colour.

use super::{Curves, Property, UNLIT, lighting, material};
use crate::preset::Preset;
use crate::preset::files::check::Limits;
use crate::preset::files::curve::{Level, Point};
use crate::preset::files::source::{Source, is_number};
use crate::preset::files::vtk::Node;
use crate::preset::files::{Fault, ReadError, curve};

const SETTINGS: usize = 6;
/// Slicer reads each line into a buffer of 1024 bytes, and loses the rest of the file if one does not fit.
const MOST_LINE_BYTES: usize = 1020;

/// A damaged file is still one if its name says so. Another, such as a column of numbers, needs the whole shape.
pub fn recognises(source: Source, file_name: &str) -> bool {
    let is_named = file_name.to_ascii_lowercase().ends_with(".vp");
    let starts_right = source.lines().next().is_some_and(|line| matches!(line, "0" | "1" | "2"));
    let is_curve = |line: &str| line.split_whitespace().count() > 2 && line.split_whitespace().all(is_number);
    let has_shape = source.lines().take(SETTINGS).all(is_number) && source.lines().nth(SETTINGS).is_some_and(is_curve);
    starts_right && (is_named || has_shape)
}

pub fn read(source: Source) -> Result<Vec<Preset>, ReadError> {
    let lines: Vec<&str> = source.lines().take(SETTINGS + 3).collect();
    let &[_interpolation, shading, diffuse, ambient, specular, power, opacity, gradient_opacity, colors] = &lines[..]
    else {
        let fault = Fault::Expected("nine lines, but the file ends here");
        return Err(source.fault_at(source.0.trim_end().len(), fault));
    };
    let is_shaded = source.number(shading, Limits::share("shading"))? > 0.0;
    let material = material(source, [ambient, diffuse, specular, power])?;
    let opacity_node = |[value, level]: [&str; 2]| Node::read(source, value, source.number(level, Limits::OPACITY)?);
    let property = Property {
        opacity: nodes(source, opacity, opacity_node)?,
        opacity_unit_mm: 1.0,
        gradient_opacity: nodes(source, gradient_opacity, opacity_node)?,
        colors: nodes(source, colors, |[value, r, g, b]| Node::read(source, value, source.color([r, g, b])?))?,
        material: Some(if is_shaded { material } else { UNLIT }),
    };
    Ok(vec![property.into_preset()?])
}

fn nodes<'a, L, const N: usize>(
    source: Source,
    line: &'a str,
    node: impl Fn([&'a str; N]) -> Result<Node<L>, ReadError>,
) -> Result<Vec<Node<L>>, ReadError> {
    let mut words = line.split_whitespace();
    let count = words.next().and_then(|word| word.parse::<usize>().ok()).filter(|count| count.is_multiple_of(N));
    let expected =
        count.ok_or_else(|| source.fault(line, Fault::Expected("a count of numbers that makes whole points")))?;
    let words: Vec<&str> = words.collect();
    if words.len() != expected {
        return Err(source.fault(line, Fault::WrongCount { expected, found: words.len() }));
    }
    words.as_chunks().0.iter().copied().map(node).collect()
}

/// The preset's scale must be absolute. Its regions and its mode are left out.
pub fn write(preset: &Preset) -> String {
    let [ambient, diffuse, specular, power] = lighting(preset);
    let curves = Curves::of(&preset.transfer);
    let opacity = line(&curves.opacity, |opacity| [opacity]);
    let gradient_opacity = line(&curves.gradient_opacity, |opacity| [opacity]);
    let colors = line(&curves.colors, |color| color.0.map(|channel| (channel * 1e3).round() / 1e3));
    format!("1\n1\n{diffuse}\n{ambient}\n{specular}\n{power}\n{opacity}\n{gradient_opacity}\n{colors}\n")
}

/// With as many of the points as Slicer can read.
fn line<L: Level, const N: usize>(points: &[Point<L>], numbers_of: impl Fn(L) -> [f32; N]) -> String {
    let spelled = |points: &[Point<L>]| {
        let numbers = points.iter().flat_map(|&(value, level)| std::iter::once(value).chain(numbers_of(level)));
        numbers.fold((points.len() * (N + 1)).to_string(), |line, number| line + " " + &number.to_string())
    };
    let (mut line, mut tolerance) = (spelled(points), curve::TOLERANCE);
    while line.len() > MOST_LINE_BYTES && tolerance < 1.0 {
        tolerance *= 1.5;
        line = spelled(&curve::thinned(points, tolerance));
    }
    line
}
