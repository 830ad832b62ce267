//! The XML in an OME-TIFF file's description: its images, and which page holds which of their planes.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::units::{duration_s, length_mm, pixel_mm};
use crate::import::error::{Error, Result, within};
use crate::import::pages::StackFacts;
use crate::import::text::{clean, parse_number};
use crate::import::{Slot, limits};

/// The part of an image that one file holds.
pub struct Image {
    /// Each with the number of its page.
    pub slots: Vec<(usize, Slot)>,
    pub facts: StackFacts,
    /// What identifies the image, if other files hold planes of it too.
    pub set: Option<String>,
}

/// The element `Pixels`. Its axes are in the order Z, C, T.
#[derive(Default)]
struct Pixels {
    sizes: [u64; 3],
    /// The axes, from the fastest to the slowest.
    order: Vec<usize>,
    /// Of one channel: 3 for RGB, which `SizeC` counts as three.
    samples: u64,
    runs: Vec<Run>,
    facts: StackFacts,
}

/// The element `TiffData`: planes in successive pages.
#[derive(Default)]
struct Run {
    first_page: u64,
    first_plane: [u64; 3],
    count: Option<u64>,
    /// Of the file; empty for this one.
    uuid: String,
    file_name: String,
}

/// None for a description that is not OME's, or that leaves the matter to another file.
pub fn images(text: &str, file_name: &str, page_count: usize) -> Result<Vec<Image>> {
    if !text.trim_start().starts_with('<') || !text.contains("OME") {
        return Ok(Vec::new());
    }
    let (own_uuid, all) = parse(text)?;
    let is_own = |run: &Run| match (run.uuid.as_str(), own_uuid.as_str()) {
        ("", _) if run.file_name.is_empty() => true,
        ("", _) | (_, "") => run.file_name == file_name,
        (uuid, own) => uuid == own,
    };
    let (mut images, mut slot_count, mut declared) = (Vec::new(), 0, 0);
    for (index, mut pixels) in all.into_iter().enumerate() {
        pixels.sizes[1] = pixels.sizes[1].div_ceil(pixels.samples.max(1));
        let plane_count = within(limits::SLICES_PER_VOLUME, "slices in one volume", pixels.sizes)?;
        if pixels.runs.is_empty() {
            pixels.runs.push(Run { first_page: slot_count, ..Run::default() });
        }
        // A file that was renamed still holds the planes, if they are all in one.
        let is_whole = pixels.runs.is_sorted_by(|a, b| (&a.uuid, &a.file_name) == (&b.uuid, &b.file_name));
        let is_renamed = is_whole && own_uuid.is_empty() && index == 0;
        let mut slots = Vec::new();
        for run in pixels.runs.iter().filter(|run| is_renamed || is_own(run)) {
            let planes = (pixels.plane_of(run.first_plane)..plane_count)
                .take(run.count.unwrap_or(plane_count).min(plane_count) as usize);
            let before = slots.len();
            slots.extend(
                (run.first_page..page_count as u64)
                    .zip(planes)
                    .map(|(page, plane)| (page as usize, pixels.slot_of(plane))),
            );
            slot_count += (slots.len() - before) as u64;
            within(limits::TIFF_PAGES, "pages in one TIFF file", [slot_count])?;
        }
        let set = pixels
            .runs
            .first()
            .filter(|_| !is_whole)
            .map(|run| clean(&format!("{index} {}{}", run.uuid, run.file_name)));
        if !slots.is_empty() {
            // The catalog takes memory for each plane that is declared, whether it is there or not.
            declared =
                within(limits::SLICES_PER_VOLUME, "planes in the images of one OME-TIFF", [declared + plane_count])?;
            if set.is_none() && (slots.len() as u64) < plane_count {
                pixels.facts.notices.push(format!("The file holds {} of its {plane_count} planes.", slots.len()));
            }
            images.push(Image {
                slots,
                facts: StackFacts { channel_count: pixels.sizes[1] as usize, ..pixels.facts },
                set,
            });
        }
    }
    Ok(images)
}

/// The file's own UUID, and its images.
fn parse(text: &str) -> Result<(String, Vec<Pixels>)> {
    let mut reader = Reader::from_str(text);
    let (mut own_uuid, mut all, mut is_in_uuid) = (String::new(), Vec::<Pixels>::new(), false);
    loop {
        let event =
            reader.read_event().map_err(|error| Error::damaged(format!("its OME-XML is unreadable ({error})")))?;
        let was_in_uuid = std::mem::take(&mut is_in_uuid);
        match &event {
            Event::Start(start) | Event::Empty(start) => {
                let element = Element(start);
                match (start.local_name().as_ref(), all.last_mut()) {
                    ("OME", _) => own_uuid = element.text("UUID").unwrap_or_default(),
                    ("Pixels", _) => all.push(Pixels::read(element)?),
                    ("Channel", Some(pixels)) => {
                        pixels.samples = element.integer("SamplesPerPixel")?.unwrap_or(1);
                        pixels.facts.channel_names.push(clean(&element.text("Name").unwrap_or_default()));
                    }
                    ("TiffData", Some(pixels)) => pixels.runs.push(Run::read(element)?),
                    ("UUID", Some(Pixels { runs, .. })) => {
                        runs.last_mut()
                            .into_iter()
                            .for_each(|run| run.file_name = element.text("FileName").unwrap_or_default());
                        is_in_uuid = matches!(event, Event::Start(_));
                    }
                    _ => {}
                }
                within(limits::TIFF_PAGES, "images in one TIFF file", [all.len() as u64])?;
            }
            Event::Text(uuid) if was_in_uuid => {
                let run = all.last_mut().and_then(|pixels| pixels.runs.last_mut());
                run.into_iter().for_each(|run| run.uuid = uuid.trim().to_owned());
            }
            Event::Eof => return Ok((own_uuid, all)),
            _ => {}
        }
    }
}

impl Pixels {
    fn read(element: Element) -> Result<Self> {
        let size = |name| Ok::<_, Error>(element.integer(name)?.unwrap_or(1).max(1));
        let letters = element.text("DimensionOrder").unwrap_or("XYZCT".into());
        let mut order = vec![0, 1, 2];
        order.sort_by_key(|&axis| letters.find(['Z', 'C', 'T'][axis]));
        let quantity = |name: &str, default_unit: &str, convert: fn(f64, &str) -> Option<f64>| {
            let unit = element.text(&format!("{name}Unit"));
            convert(parse_number(element.text(name)?.trim())?, unit.as_deref().unwrap_or(default_unit))
        };
        let [column_mm, row_mm] = ["PhysicalSizeX", "PhysicalSizeY"].map(|name| quantity(name, "µm", pixel_mm));
        let facts = StackFacts {
            spacing_mm: [column_mm, row_mm, quantity("PhysicalSizeZ", "µm", length_mm)],
            time_step_s: quantity("TimeIncrement", "s", duration_s),
            ..StackFacts::default()
        };
        Ok(Self { sizes: [size("SizeZ")?, size("SizeC")?, size("SizeT")?], order, facts, ..Self::default() })
    }

    /// Past the last plane for a place outside the image.
    fn plane_of(&self, place: [u64; 3]) -> u64 {
        let is_inside = place.iter().zip(self.sizes).all(|(&index, size)| index < size);
        if is_inside {
            self.order.iter().rfold(0, |plane, &axis| plane * self.sizes[axis] + place[axis])
        } else {
            u64::MAX
        }
    }

    fn slot_of(&self, mut plane: u64) -> Slot {
        let mut place = [0; 3];
        for &axis in &self.order {
            (place[axis], plane) = (plane % self.sizes[axis], plane / self.sizes[axis]);
        }
        Slot { phase: (place[2] * self.sizes[1] + place[1]) as usize, slice: place[0] as usize }
    }
}

impl Run {
    fn read(element: Element) -> Result<Self> {
        let first = |name| element.integer(name).map(Option::unwrap_or_default);
        let page = element.integer("IFD")?;
        Ok(Self {
            first_page: page.unwrap_or(0),
            first_plane: [first("FirstZ")?, first("FirstC")?, first("FirstT")?],
            // Without a count it means all pages, unless it names one.
            count: element.integer("PlaneCount")?.or(element.integer("NumPlanes")?).or(page.map(|_| 1)),
            ..Self::default()
        })
    }
}

#[derive(Clone, Copy)]
struct Element<'a>(&'a BytesStart<'a>);

impl Element<'_> {
    fn text(self, name: &str) -> Option<String> {
        let attribute = self.0.try_get_attribute(name).ok()??;
        Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    fn integer(self, name: &str) -> Result<Option<u64>> {
        let parse =
            |text: String| text.trim().parse().map_err(|_| Error::bad_value(format!("OME's \"{name}\""), &text));
        self.text(name).map(parse).transpose()
    }
}
