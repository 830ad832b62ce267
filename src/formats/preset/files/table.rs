//! Plain colour tables: a `[Name]` line, an `RGB` line, then rows of `percent r g b`.

use tomolens_core::transfer::{ColorPoint, Transfer};

use super::check::Limits;
use super::source::{Source, is_number};
use super::{Fault, ReadError};
use crate::preset::Preset;

const PERCENT: Limits = Limits { what: "a percentage", least: 0.0, most: 100.0 };
const LOWEST_HU: f32 = -1024.0;
const HU_PER_PERCENT: f64 = 40.96;

enum Line<'a> {
    Name(&'a str),
    Rgb,
    Cells(Vec<&'a str>),
}

/// Settings files have names in brackets too, so it takes the `RGB` line or a row to tell.
pub fn recognises(source: Source) -> bool {
    let next_two = lines(source).skip(1).zip(lines(source).skip(2).map(Some).chain([None]));
    lines(source).zip(next_two).any(|((_, first), ((_, second), third))| match (first, second) {
        (Line::Name(_), Line::Rgb) => true,
        (Line::Name(_), second) => second.is_row() || third.is_some_and(|(_, third)| third.is_row()),
        (Line::Rgb, second) => second.is_row(),
        (Line::Cells(_), _) => false,
    })
}

pub fn read(source: Source) -> Result<Vec<Preset>, ReadError> {
    let is_title = |line: &Line| matches!(line, Line::Cells(_)) && !line.is_row();
    let mut lines = lines(source).skip_while(|(_, line)| is_title(line)).peekable();
    let mut presets = Vec::new();
    while let Some(&(start, _)) = lines.peek() {
        let name = match lines.next_if(|(_, line)| matches!(line, Line::Name(_))) {
            Some((_, Line::Name(name))) => name,
            _ => "",
        };
        match lines.next() {
            Some((_, Line::Rgb)) => {}
            other => return Err(source.fault(other.map_or(start, |(text, _)| text), Fault::Expected("the line RGB"))),
        }
        let mut colors = Vec::new();
        while let Some((text, Line::Cells(cells))) = lines.next_if(|(_, line)| matches!(line, Line::Cells(_))) {
            colors.push(row(source, text, &cells)?);
        }
        if colors.is_empty() {
            return Err(source.fault(start, Fault::Expected("rows of percent, red, green and blue in this table")));
        }
        let transfer = Transfer { colors, ..Transfer::default() };
        presets.push(Preset { name: name.into(), modality: "CT".into(), transfer, ..Preset::default() });
    }
    Ok(presets)
}

fn row(source: Source, text: &str, cells: &[&str]) -> Result<ColorPoint, ReadError> {
    let &[percent, red, green, blue] = cells else {
        return Err(source.fault(text, Fault::Expected("four numbers: percent, red, green and blue")));
    };
    let above_lowest = f64::from(source.number(percent, PERCENT)?) * HU_PER_PERCENT;
    Ok(ColorPoint { value: LOWEST_HU + above_lowest as f32, color: source.color([red, green, blue])? })
}

/// A spreadsheet pads short lines with separators, and may put cells in quotes.
fn lines<'a>(source: Source<'a>) -> impl Iterator<Item = (&'a str, Line<'a>)> {
    let bare = source.lines().map(|text| text.trim_matches([',', ';', '"', ' ', '\t']));
    bare.filter(|text| !text.is_empty()).map(|text| (text, Line::of(text)))
}

impl<'a> Line<'a> {
    fn of(text: &'a str) -> Self {
        if let Some((name, _)) = text.strip_prefix('[').and_then(|rest| rest.rsplit_once(']')) {
            return Self::Name(name);
        }
        let text = text.split('#').next().unwrap_or(text).trim_end();
        if text.eq_ignore_ascii_case("rgb") {
            return Self::Rgb;
        }
        // Commas separate cells only where nothing else does. Elsewhere they are decimal.
        let cells = split(text, |letter| letter.is_whitespace() || matches!(letter, ';' | '"'));
        Self::Cells(if cells.len() > 1 { cells } else { split(text, |letter| letter == ',') })
    }

    fn is_row(&self) -> bool {
        matches!(self, Self::Cells(cells) if cells.len() == 4 && cells.iter().all(|cell| is_number(cell)))
    }
}

fn split(text: &str, is_separator: fn(char) -> bool) -> Vec<&str> {
    text.split(is_separator).map(|cell| cell.trim_end_matches([',', '%'])).filter(|cell| !cell.is_empty()).collect()
}
