//! The records that come with images: reports, PDFs, key-image notes and presentation states. The user knows them as
//! documents, which in the code is the name of the workspace.

use std::collections::HashMap;
use std::io;
use std::ops::Range;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::uid;
use tomolens_core::view::ImageTurn;
use tomolens_core::volume::{Drawing, Grid, Identity, Info, Marking, Window};

use super::text::{clean, split_path};
use super::{Slot, Source};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub kind: RecordKind,
    pub title: String,
    /// Empty for a PDF that is a file of its own.
    pub identity: Identity,
    /// Of such a PDF: the outermost folder or archive that holds it.
    pub folder: String,
    /// Equal for copies of one document, and tells nothing of it.
    pub key: String,
    pub lines: Vec<Line>,
    pub annotations: Vec<(Place, Annotation)>,
    /// Of a report that Tomolens wrote: its measurements, to be taken up again. Empty otherwise.
    pub exact_work: String,
    /// Whole sentences on what is not shown.
    pub notices: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum RecordKind {
    Report,
    /// A structured report by a machine, such as one on the radiation dose.
    Log,
    KeyImages,
    /// With its place in its file.
    Pdf(Range<u64>),
    Presentation(Presentation),
}

/// One item of a structured report.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// How many items enclose it.
    pub depth: usize,
    pub label: String,
    /// `None` for a heading. With a link: any words for that.
    pub value: Option<String>,
    /// The image that it is about, and any point on that.
    pub link: Option<(Place, Option<DVec3>)>,
}

/// Where a document's coordinates hold.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Place {
    /// They are columns and rows. With no frame numbers, all of the image's frames are meant.
    Image { uid: String, frames: Vec<u32> },
    /// They are patient millimetres, in the frame of reference of this UID.
    Space(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Annotation {
    Flat(Drawing),
    /// The points of a line in space, and its label.
    Spatial(Vec<DVec3>, String),
}

/// How a presentation state wants its images shown (PS3.3 A.33).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Presentation {
    pub images: Vec<Place>,
    /// In stored values, each with the images that it is for.
    pub windows: Vec<(Place, Window)>,
    pub turn: ImageTurn,
    /// `None` where it leaves that to the image.
    pub is_inverted: Option<bool>,
    /// Two opposite corners of the part that is to be seen, in columns and rows.
    pub areas: Vec<(Place, [DVec2; 2])>,
    /// Between rows, and between columns.
    pub pixel_mm: Option<[f64; 2]>,
}

/// A presentation state on the one image of a series at which it opens.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Presented {
    pub phase: usize,
    pub middle: DVec3,
    /// In stored values.
    pub window: Option<Window>,
    pub area: Option<[DVec3; 2]>,
}

/// A series' images, by the names that documents have for them.
pub struct ImageIndex<'a> {
    identity: &'a Identity,
    grid: &'a Grid,
    by_uid: HashMap<&'a str, Vec<(Option<u32>, Slot)>>,
}

impl<'a> ImageIndex<'a> {
    pub fn new(Info { identity, .. }: &'a Info, grid: &'a Grid) -> Self {
        let mut by_uid = HashMap::<_, Vec<_>>::new();
        for ([phase, slice], image) in identity.all_images() {
            by_uid.entry(image.instance_uid.as_str()).or_default().push((image.frame, Slot { phase, slice }));
        }
        Self { identity, grid, by_uid }
    }

    pub fn slots(&self, place: &Place) -> Vec<Slot> {
        let Place::Image { uid, frames } = place else { return Vec::new() };
        let is_meant = |frame: Option<u32>| frames.is_empty() || frame.is_none_or(|frame| frames.contains(&frame));
        self.by_uid.get(uid.as_str()).into_iter().flatten().filter(|it| is_meant(it.0)).map(|it| it.1).collect()
    }

    /// The phase, where a link names one, and the patient point to which it leads.
    pub fn locate(&self, place: &Place, point: Option<DVec3>) -> Option<(Option<usize>, DVec3)> {
        if let Place::Space(space) = place {
            let is_here = !space.is_empty() && uid::are_same(space, &self.identity.frame_of_reference_uid);
            return Some((None, point.filter(|&point| is_here && self.grid.nearest_voxel(point).is_some())?));
        }
        let Slot { phase, slice } = *self.slots(place).first()?;
        let pixel = point.unwrap_or(self.grid.lattice().extent() / 2.0) - 0.5;
        Some((Some(phase), self.grid.clamp(self.grid.patient_from_voxel(pixel.with_z(slice as f64)))))
    }

    fn markings(&self, place: &Place, annotation: &Annotation) -> Vec<Marking> {
        let (points, label) = match annotation {
            Annotation::Spatial(points, label) => (points, label),
            Annotation::Flat(drawing) => {
                let on = |slot: Slot| Marking::on(self.grid, slot.slice, Some(slot.phase), drawing.clone());
                return self.slots(place).into_iter().filter_map(on).collect();
            }
        };
        if self.locate(place, points.first().copied()).is_none() {
            return Vec::new();
        }
        // A line that crosses the slices shows on each with the points that it has there.
        let slice_of = |point: &DVec3| self.grid.nearest_slice(*point);
        let parts = points.chunk_by(|a, b| slice_of(a) == slice_of(b)).flat_map(|part| {
            let pixels = part.iter().map(|&point| self.grid.voxel_from_patient(point).truncate() + 0.5).collect();
            labelled(pixels, label).filter_map(|drawing| Marking::on(self.grid, slice_of(&part[0]), None, drawing))
        });
        parts.collect()
    }
}

/// A line, and its label at the point that lies furthest right.
pub(super) fn labelled(points: Vec<DVec2>, label: &str) -> impl Iterator<Item = Drawing> + use<> {
    let at = points.iter().copied().max_by(|a, b| a.x.total_cmp(&b.x)).filter(|_| !label.is_empty());
    let text = at.map(|at| Drawing::Text { at, text: label.into() });
    std::iter::once(Drawing::Line { points, is_filled: false }).chain(text)
}

impl Record {
    pub(super) fn loose_pdf(path: &str, source: &dyn Source) -> io::Result<Self> {
        let (identity, lines, annotations, exact_work, notices) = Default::default();
        let (title, key) = (clean(split_path(path).1), Self::key_of(source)?);
        let folder =
            path.trim_start_matches('/').split_once('/').map(|(outermost, _)| clean(outermost)).unwrap_or_default();
        Ok(Self {
            kind: RecordKind::Pdf(0..source.byte_count()),
            title,
            identity,
            folder,
            key,
            lines,
            annotations,
            exact_work,
            notices,
        })
    }

    /// By content, as discs reuse names and some anonymisers give all files one UID.
    pub(super) fn key_of(source: &dyn Source) -> io::Result<String> {
        const END_BYTES: u64 = 1 << 20;
        let (mut crc, count) = (flate2::Crc::new(), source.byte_count());
        crc.update(&source.read(0..count.min(END_BYTES))?);
        if count > END_BYTES {
            crc.update(&source.read(count - END_BYTES..count)?);
        }
        Ok(uid::hashed(&format!("{} {count}", crc.sum())))
    }

    /// What it is, without a word of its own.
    pub fn kind_name(&self) -> &'static str {
        match self.kind {
            RecordKind::Report => "Report",
            RecordKind::Log => "Scanner's record",
            RecordKind::KeyImages => "Key images",
            RecordKind::Pdf(_) => "PDF",
            RecordKind::Presentation(_) => "Presentation state",
        }
    }

    pub fn presentation(&self) -> Option<&Presentation> {
        if let RecordKind::Presentation(presentation) = &self.kind { Some(presentation) } else { None }
    }

    /// Whether it names any image of a series.
    pub fn is_about(&self, images: &ImageIndex) -> bool {
        let presented = self.presentation().into_iter().flat_map(|it| &it.images).map(|place| (place, None));
        let linked = self.lines.iter().filter_map(|line| line.link.as_ref()).map(|(place, point)| (place, *point));
        presented.chain(linked).any(|(place, point)| images.locate(place, point).is_some())
    }

    /// It opens at its first annotation, which is what it was made for.
    pub fn presented(&self, images: &ImageIndex) -> Option<Presented> {
        let Presentation { images: all, windows, areas, .. } = self.presentation()?;
        let annotated =
            self.annotations.iter().filter(|it| !matches!(&it.1, Annotation::Flat(drawing) if drawing.is_shutter()));
        let (place, slot) =
            annotated.map(|it| &it.0).chain(all).find_map(|place| Some((place, *images.slots(place).first()?)))?;
        let is_for = |place: &Place| images.slots(place).contains(&slot);
        let in_patient = |pixel: DVec2| images.grid.patient_from_voxel((pixel - 0.5).extend(slot.slice as f64));
        Some(Presented {
            phase: slot.phase,
            middle: images.locate(place, None)?.1,
            window: windows.iter().find(|it| is_for(&it.0)).map(|it| it.1),
            area: areas.iter().find(|it| is_for(&it.0)).map(|it| it.1.map(in_patient)),
        })
    }

    pub fn markings(&self, images: &ImageIndex) -> Vec<Marking> {
        self.annotations.iter().flat_map(|(place, annotation)| images.markings(place, annotation)).collect()
    }
}
