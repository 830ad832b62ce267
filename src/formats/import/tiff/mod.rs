//! TIFF and BigTIFF files as slices and stacks, with what ImageJ or OME says about them.

mod directory;
mod imagej;
mod ome;
mod page;
pub mod pixels;
mod units;

use std::collections::HashSet;

pub use self::directory::is_marked;
use self::directory::{Directory, Tag, Tiff};
use self::page::{Page, Photometric, Picture};
use super::error::{Error, Result, within};
use super::layout::{Color, FrameSource, Storage};
use super::pages::{Pages, StackFacts};
use super::text::{clean, counted, split_path};
use super::{Slot, Source, limits};

const SUBFILE_TYPE: Tag = Tag(254, "NewSubfileType");
const DESCRIPTION: Tag = Tag(270, "ImageDescription");
const RESOLUTION: [Tag; 2] = [Tag(282, "XResolution"), Tag(283, "YResolution")];
const RESOLUTION_UNIT: Tag = Tag(296, "ResolutionUnit");
const SOFTWARE: Tag = Tag(305, "Software");
const COLOR_MAP: Tag = Tag(320, "ColorMap");

/// What is kept of a page until it is decoded.
#[derive(Clone, Copy)]
struct Found {
    picture: Picture,
    directory: u64,
    plain_start: Option<u64>,
    /// The fewest bytes that could hold it.
    least_bytes: u64,
}

/// The stacks in a file: one, unless it is an OME-TIFF of several images.
pub fn scan(path: &str, source: &dyn Source) -> Result<Vec<Pages>> {
    let tiff = &mut Tiff::open(source)?;
    let first = tiff.directory(tiff.first_directory)?;
    let text = tiff.text(&first, DESCRIPTION)?;
    let imagej = imagej::Description::of(&text);
    let declared = imagej.as_ref().map(imagej::Description::image_count).transpose()?;
    let (found, notice) = match unbroken_pages(tiff, &first, declared.unwrap_or(1))? {
        Some(found) => (found, None),
        None => chained_pages(tiff)?,
    };

    let mut stacks = Vec::new();
    for ome::Image { slots, facts, set } in ome::images(&text, split_path(path).1, found.len())? {
        let pages: Vec<_> = slots.into_iter().filter_map(|(page, slot)| Some((slot, (*found.get(page)?)?))).collect();
        if !pages.is_empty() {
            stacks.push(Pages { set, ..stack(tiff, &pages, facts, true)? });
        }
    }
    if stacks.is_empty() {
        let found: Vec<_> = found.iter().flatten().copied().collect();
        let resolution = [tiff.numbers(&first, RESOLUTION[0])?, tiff.numbers(&first, RESOLUTION[1])?];
        let resolution = resolution.map(|numbers| numbers.first().copied());
        let unit = match tiff.integer(&first, RESOLUTION_UNIT)?.unwrap_or(2) {
            2 => "inch",
            3 => "cm",
            _ => "",
        };
        stacks.push(match imagej {
            Some(imagej) => {
                let facts = imagej.facts(found.len(), resolution, unit)?;
                let pages: Vec<_> = imagej.slots(found.len())?.into_iter().zip(found).collect();
                let mut stack = stack(tiff, &pages, facts, true)?;
                if let Some(rescale) = imagej.rescale()?.filter(|_| stack.format.color == Color::Grey) {
                    stack.format.calibration.rescale = rescale;
                }
                stack
            }
            None => plain_stack(tiff, found, resolution, unit)?,
        });
    }
    // A few bytes of header must not claim gigabytes. Of a file that was cut, most must be there.
    if found.iter().flatten().map(|page| page.least_bytes).sum::<u64>() / 2 > source.byte_count() {
        return Err(Error::Cut);
    }
    stacks.iter_mut().for_each(|stack| stack.facts.notices.extend(notice.clone()));
    Ok(stacks)
}

fn find(tiff: &mut Tiff, directory: &Directory) -> Result<Found> {
    let page = Page::read(tiff, directory)?;
    let least_bytes = page.picture.stored_bytes() / page.compression.best_ratio();
    Ok(Found { picture: page.picture, directory: directory.offset, plain_start: page.plain_start(), least_bytes })
}

/// ImageJ writes its images one after the other, and past 4 GiB a directory for the first alone.
fn unbroken_pages(tiff: &mut Tiff, first: &Directory, count: u64) -> Result<Option<Vec<Option<Found>>>> {
    if count < 2 {
        return Ok(None);
    }
    let page = find(tiff, first)?;
    let (Some(start), page_bytes) = (page.plain_start, page.picture.stored_bytes()) else { return Ok(None) };
    let second = (first.next > 0).then(|| tiff.directory(first.next).and_then(|second| find(tiff, &second)).ok());
    let is_unbroken = match second.flatten() {
        Some(second) => second.plain_start == Some(start + page_bytes) && first.next > start + page_bytes,
        // Programs that save one slice of a stack may keep the stack's description.
        None => {
            let is_in_the_way = (start..start.saturating_add(count.saturating_mul(page_bytes))).contains(&first.offset);
            !is_in_the_way && start + 2 * page_bytes <= tiff.file.source().byte_count()
        }
    };
    if !is_unbroken {
        return Ok(None);
    }
    within(limits::TIFF_PAGES, "pages in one TIFF file", [count])?;
    if count * page_bytes / 2 > tiff.file.source().byte_count() {
        return Err(Error::Cut);
    }
    Ok(Some((0..count).map(|index| Some(Found { plain_start: Some(start + index * page_bytes), ..page })).collect()))
}

/// With `None` for a thumbnail or a mask, and a notice if the chain breaks.
fn chained_pages(tiff: &mut Tiff) -> Result<(Vec<Option<Found>>, Option<String>)> {
    const REDUCED_OR_MASK: u64 = 0b101;
    let (mut pages, mut seen, mut offset) = (Vec::new(), HashSet::new(), tiff.first_directory);
    while offset > 0 && seen.insert(offset) {
        within(limits::TIFF_PAGES, "pages in one TIFF file", [seen.len() as u64])?;
        let read = tiff.directory(offset).and_then(|directory| {
            let is_alone = pages.is_empty() && directory.next == 0;
            let is_wanted = is_alone || tiff.integer(&directory, SUBFILE_TYPE)?.unwrap_or(0) & REDUCED_OR_MASK == 0;
            Ok((is_wanted.then(|| find(tiff, &directory)).transpose()?, directory.next))
        });
        match read {
            Ok((page, next)) => {
                pages.push(page);
                offset = next;
            }
            Err(error) if pages.iter().all(Option::is_none) => return Err(error),
            Err(error) => {
                let notice = format!("Page {} and any after it are left out. {error}", pages.len() + 1);
                return Ok((pages, Some(notice)));
            }
        }
    }
    Ok((pages, None))
}

/// Pages of which nothing is known but their order.
fn plain_stack(tiff: &mut Tiff, found: Vec<Found>, resolution: [Option<f64>; 2], unit: &str) -> Result<Pages> {
    let likely_pixel_mm = resolution.map(|dots| units::pixel_mm(1.0 / dots.filter(|&dots| dots > 1.0)?, unit));
    let first = found.first().map(|page| page.picture);
    let (alike, others): (Vec<_>, Vec<_>) = found.into_iter().partition(|page| Some(page.picture) == first);
    let pages = alike.into_iter().chain(others).enumerate().map(|(slice, page)| (Slot { phase: 0, slice }, page));
    stack(tiff, &pages.collect::<Vec<_>>(), StackFacts { likely_pixel_mm, ..StackFacts::default() }, false)
}

/// With `holds_measurements`, a palette is only how the values were last shown.
fn stack(tiff: &mut Tiff, pages: &[(Slot, Found)], mut facts: StackFacts, holds_measurements: bool) -> Result<Pages> {
    let &(_, first @ Found { picture, .. }) = pages.first().ok_or_else(|| Error::damaged("it holds no picture"))?;
    let (alike, others): (Vec<_>, Vec<_>) = pages.iter().partition(|(_, page)| page.picture == picture);
    if !others.is_empty() {
        let pages = counted(others.len(), "page of another size or type is", "pages of another size or type are");
        facts.notices.push(format!("{pages} left out."));
    }
    let (mut format, view, channels) = picture.layout()?;
    facts.inverted = picture.photometric == Photometric::WhiteIsZero;
    if picture.photometric == Photometric::Palette && picture.sample_count == 1 && !holds_measurements {
        let directory = tiff.directory(first.directory)?;
        format.color = palette(&tiff.numbers(&directory, COLOR_MAP)?);
    }
    if channels > 1 {
        facts.channel_count = facts.channel_count.max(1) * channels;
        facts.channel_names.clear();
    }
    within(limits::SLICES_PER_VOLUME, "slices in one volume", [alike.len() as u64, channels as u64])?;

    let is_plain = alike.iter().all(|(_, page)| page.plain_start.is_some());
    format.storage = if is_plain { Storage::Plain } else { Storage::TiffPage };
    format.swap_width = if is_plain && tiff.big_endian { picture.sample.byte_count() } else { 1 };
    let frames = alike.into_iter().flat_map(|(Slot { phase, slice }, page): (Slot, Found)| {
        let bytes = match page.plain_start.filter(|_| is_plain) {
            Some(start) => start..start + picture.stored_bytes(),
            None => page.directory..page.directory + 1,
        };
        (0..channels).map(move |channel| {
            let source = FrameSource { bytes: bytes.clone(), first_pixel: channel, ..FrameSource::default() };
            (Slot { phase: phase * channels + channel, slice }, source)
        })
    });
    Ok(Pages { format, view, frames: frames.collect(), facts, set: None })
}

/// From all reds, then all greens, then all blues. Scanners write a ramp of greys, under which values stay numbers.
fn palette(map: &[f64]) -> Color {
    let count = map.len() / 3;
    // The specification asks for 16 bits, and some writers give 8.
    let scale = if map.iter().any(|&level| level > 255.0) { 256.0 } else { 1.0 };
    let color = |index: usize| [0, 1, 2].map(|channel| (map[channel * count + index] / scale) as u8);
    let colors: Vec<_> = (0..count.min(1 << 16)).map(color).collect();
    let is_ramp = colors.is_sorted() && colors.iter().all(|&[red, green, blue]| red == green && green == blue);
    if is_ramp { Color::Grey } else { Color::Palette { first: 0, colors } }
}

/// Names and values of the first page, for the tag table.
pub fn fields(source: &dyn Source) -> Result<Vec<(String, String)>> {
    use self::page::{BITS, COMPRESSION, LENGTH, PHOTOMETRIC, SAMPLE_FORMAT, SAMPLES, WIDTH};
    let mut tiff = Tiff::open(source)?;
    let first = tiff.directory(tiff.first_directory)?;
    let mut fields = Vec::new();
    for tag in [WIDTH, LENGTH, SAMPLES, BITS, SAMPLE_FORMAT, PHOTOMETRIC, COMPRESSION]
        .into_iter()
        .chain(RESOLUTION)
        .chain([RESOLUTION_UNIT])
    {
        fields.extend(tiff.numbers(&first, tag)?.first().map(|number| (tag.1.to_owned(), number.to_string())));
    }
    for tag in [SOFTWARE, DESCRIPTION] {
        fields.push((tag.1.to_owned(), clean(&tiff.text(&first, tag)?)));
    }
    fields.retain(|(_, value)| !value.is_empty());
    Ok(fields)
}
