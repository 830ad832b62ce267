//! The unit of saved values, as DICOM names it (PS3.3 C.8.9.1.1.3, C.8.8.3, C.11.1.1.2).

use tomolens_core::volume::Info;

use crate::dicom_terms::UNITS;
use crate::export::dicom::attributes::{DataSet, code};

pub struct Unit<'a> {
    name: &'a str,
    /// On the series' own values.
    pub factor: f64,
}

impl<'a> Unit<'a> {
    /// Only activity becomes SUV by public attributes. Any other PET that has an SUV is saved as that.
    pub fn of(info: &'a Info) -> Self {
        match info.suv.factor().filter(|_| info.unit != "Bq/ml") {
            Some(factor) => Self { name: "g/ml", factor },
            None => Self { name: &info.unit, factor: 1.0 },
        }
    }

    fn known(&self) -> Option<&'static [&'static str; 3]> {
        UNITS.iter().find(|[name, ..]| *name == self.name)
    }

    pub fn term(&self) -> Option<&'static str> {
        self.known().map(|[_, term, _]| *term)
    }

    /// Whether only a real-world value mapping can name it.
    pub fn needs_mapping(&self) -> bool {
        !self.name.is_empty() && self.known().is_none()
    }

    pub fn coded(&self) -> DataSet {
        match self.name {
            "" => code("1", "UCUM", "no units"),
            name => code(self.known().map_or(name, |[.., ucum]| ucum), "UCUM", name),
        }
    }
}
