//! One frame's attributes, wherever the file keeps them (PS3.3 C.7.6.16).

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::data_set::DataSet;
use crate::import::error::Result;

#[derive(Clone, Copy)]
pub struct Groups<'a> {
    pub top: &'a DataSet,
    shared: Option<&'a DataSet>,
    own: Option<&'a DataSet>,
}

impl<'a> Groups<'a> {
    pub fn of_frame(top: &'a DataSet, frame: usize) -> Self {
        let shared = top.item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE);
        Self { top, shared, own: top.items(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE).get(frame) }
    }

    pub fn is_enhanced(self) -> bool {
        self.own.is_some()
    }

    pub fn has_own(self, group: Tag) -> bool {
        self.own.is_some_and(|own| own.get(group).is_some())
    }

    /// All items of a functional group that may have several, or of the classic sequence with its tag.
    pub fn items(self, group: Tag) -> &'a [DataSet] {
        let mut places = [self.own, self.shared, Some(self.top)].into_iter().flatten().map(|place| place.items(group));
        places.find(|items| !items.is_empty()).unwrap_or_default()
    }

    /// The top level of a file without functional groups, where vendors keep in private what those would say.
    pub fn classic_only(self) -> Option<&'a DataSet> {
        Some(self.top).filter(|_| !self.is_enhanced())
    }

    /// The data set that holds `tag`: the frame's own functional `group`, the shared one, or else the classic place.
    pub fn holder(self, group: Tag, tag: Tag) -> &'a DataSet {
        let mut items = [self.own, self.shared].into_iter().filter_map(|groups| groups?.item(group));
        items.find(|item| item.get(tag).is_some()).unwrap_or_else(|| self.classic(tag))
    }

    /// The data set that holds an attribute of single-frame images: the top level, unless the file was converted from
    /// such images (C.7.6.16.2.25).
    pub fn classic(self, tag: Tag) -> &'a DataSet {
        let own = self.own.and_then(|own| own.item(tags::UNASSIGNED_PER_FRAME_CONVERTED_ATTRIBUTES_SEQUENCE));
        let shared = self.shared.and_then(|shared| shared.item(tags::UNASSIGNED_SHARED_CONVERTED_ATTRIBUTES_SEQUENCE));
        [own, shared].into_iter().flatten().find(|item| item.get(tag).is_some()).unwrap_or(self.top)
    }

    pub fn array<const N: usize>(self, group: Tag, tag: Tag) -> Result<Option<[f64; N]>> {
        self.holder(group, tag).array(tag)
    }

    pub fn hint(self, group: Tag, tag: Tag) -> Option<f64> {
        self.holder(group, tag).hint(tag)
    }

    pub fn code(self, group: Tag, tag: Tag) -> String {
        self.holder(group, tag).code(tag)
    }
}

/// Whether Image Type (0008,0008) holds `term`.
pub fn has_type(data: &DataSet, term: &str) -> bool {
    data.code(tags::IMAGE_TYPE).split('\\').any(|value| value.trim() == term)
}
