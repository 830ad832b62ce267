//! What ImageJ writes into a TIFF file's description: lines such as `slices=40`.

use tomolens_core::volume::Rescale;

use super::units::{duration_s, length_mm, pixel_mm};
use crate::import::Slot;
use crate::import::error::{Error, Result};
use crate::import::pages::StackFacts;
use crate::import::text::{clean, parse_number};

pub struct Description<'a>(&'a str);

impl<'a> Description<'a> {
    /// `None` for another program's.
    pub fn of(text: &'a str) -> Option<Self> {
        let text = text.trim_start();
        (text.starts_with("ImageJ=") || text.starts_with("SCIFIO=")).then_some(Self(text))
    }

    fn get(&self, name: &str) -> Option<&'a str> {
        let mut pairs = self.0.split(['\n', '\r']).filter_map(|line| line.split_once('='));
        pairs.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        let number = |value| parse_number(value).ok_or_else(|| Error::bad_value(format!("ImageJ's \"{name}\""), value));
        self.get(name).map(number).transpose()
    }

    fn count(&self, name: &str) -> Result<u64> {
        Ok(self.number(name)?.map_or(1, |count| count as u64).max(1))
    }

    pub fn image_count(&self) -> Result<u64> {
        self.count("images")
    }

    /// Of channels and of slices. Pages count through the channels, then the slices, then time. Counts that do not
    /// multiply to that of the pages were left over from another file.
    fn shape(&self, page_count: usize) -> Result<[usize; 2]> {
        let counts = [self.count("channels")?, self.count("slices")?, self.count("frames")?];
        let product = counts.into_iter().fold(1, u64::saturating_mul);
        let fits = product > 1 && product >= page_count as u64 && product == self.image_count()?.max(page_count as u64);
        let [channels, slices, _] = counts.map(|count| count.min(page_count as u64) as usize);
        Ok(if fits { [channels, slices] } else { [1, page_count] })
    }

    /// One for each page.
    pub fn slots(&self, page_count: usize) -> Result<Vec<Slot>> {
        let [channels, slices] = self.shape(page_count)?;
        let slot = |page| Slot {
            phase: page / channels / slices * channels + page % channels,
            slice: page / channels % slices,
        };
        Ok((0..page_count).map(slot).collect())
    }

    /// `resolution` is the file's, which ImageJ means as pixels to its own unit.
    pub fn facts(&self, page_count: usize, resolution: [Option<f64>; 2], resolution_unit: &str) -> Result<StackFacts> {
        let unit = |name| self.get(name).or(self.get("unit")).unwrap_or(resolution_unit);
        let pixel = |axis: usize, name| pixel_mm(1.0 / resolution[axis]?, unit(name));
        let slice_mm = self.number("spacing")?.and_then(|spacing| length_mm(spacing, unit("zunit")));
        let time_unit = self.get("tunit").unwrap_or("s");
        let value_unit = self.get("vunit").filter(|&unit| unit != "Gray Value");
        let mut facts = StackFacts {
            spacing_mm: [pixel(0, "xunit"), pixel(1, "yunit"), slice_mm],
            channel_count: self.shape(page_count)?[0],
            time_step_s: self.number("finterval")?.and_then(|step| duration_s(step, time_unit)),
            ..StackFacts::default()
        };
        match self.rescale()? {
            Some(_) => facts.unit = value_unit.map(clean).unwrap_or_default(),
            None if self.get("cf").is_some() => {
                facts.notices.push("ImageJ's calibration is no straight line, so the values are as stored.".into());
            }
            None => {}
        }
        Ok(facts)
    }

    /// The calibration function 0 is a straight line. Signed values of 16 bits are saved by one.
    pub fn rescale(&self) -> Result<Option<Rescale>> {
        let line =
            self.number("c0")?.zip(self.number("c1")?).filter(|line| self.get("cf") == Some("0") && line.1 != 0.0);
        Ok(line.map(|(intercept, slope)| Rescale::Linear { slope, intercept }))
    }
}
