//! Reads the attributes of the image that a slice came from.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use tomolens_core::volume::Identity;

use crate::export::file_name::anonymous;
use crate::import::Source;
use crate::import::dicom::data_set::{DataSet, Element};
use crate::import::dicom::read_data_set;

/// The header of a DICOM file.
pub struct OriginalFile {
    data: DataSet,
    patient: Identity,
}

impl OriginalFile {
    pub fn read(file: &dyn Source) -> Option<Self> {
        let data = read_data_set(file).ok()?;
        let [patient_name, patient_id] = [tags::PATIENT_NAME, tags::PATIENT_ID].map(|tag| data.code(tag));
        Some(Self { data, patient: Identity { patient_name, patient_id, ..Identity::default() } })
    }

    /// Frames count from 0.
    pub fn frame(&self, frame: usize) -> Original<'_> {
        let own = self.data.items(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE).get(frame);
        let groups = [own, self.data.item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)];
        Original { top: Some(&self.data), groups, patient: Some(&self.patient) }
    }
}

/// One frame's attributes, wherever the file keeps them. The default has none.
#[derive(Clone, Copy, Default)]
pub struct Original<'a> {
    top: Option<&'a DataSet>,
    /// Its own functional groups, and the shared ones.
    groups: [Option<&'a DataSet>; 2],
    patient: Option<&'a Identity>,
}

impl<'a> Original<'a> {
    fn get(self, tag: Tag) -> Option<&'a Element> {
        let in_groups = |groups: &'a DataSet| groups.find_nested(&|element| element.tag == tag);
        self.groups.into_iter().flatten().find_map(in_groups).or_else(|| self.top?.get(tag))
    }

    /// The first item of a sequence.
    pub(super) fn item(self, tag: Tag) -> Self {
        Self { top: self.get(tag).and_then(|it| it.items().first()), groups: [None; 2], ..self }
    }

    /// `None` unless all can be read.
    pub(super) fn numbers(self, tag: Tag, assumed: dicom_core::VR) -> Option<Vec<f64>> {
        self.get(tag)?.numbers(assumed).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
    }

    pub(super) fn positive(self, tag: Tag) -> Option<f64> {
        self.numbers(tag, dicom_core::VR::DS)?.first().copied().filter(|&number| number > 0.0)
    }

    /// Only what is the same in every character set.
    pub(super) fn text(self, tag: Tag) -> Option<String> {
        let element = self.get(tag).filter(|it| it.bytes().iter().all(|byte| matches!(byte, 0 | b' '..=b'~')))?;
        Some(element.code()).filter(|text| !text.is_empty())
    }

    /// The same, unless someone has typed the patient's name or ID into it.
    pub(super) fn impersonal_text(self, tag: Tag) -> Option<String> {
        self.text(tag).filter(|text| anonymous(text, self.patient.as_slice()).is_some())
    }

    /// The values of a code string, if all are well formed.
    pub(super) fn terms(self, tag: Tag) -> Vec<String> {
        let is_allowed = |byte: u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b' ' | b'_');
        let text = self.impersonal_text(tag).unwrap_or_default();
        let terms = Vec::from_iter(text.split_terminator('\\').map(|term| term.trim().to_owned()));
        if terms.iter().all(|term| term.len() <= 16 && term.bytes().all(is_allowed)) { terms } else { Vec::new() }
    }
}
