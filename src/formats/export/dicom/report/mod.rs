//! Measurements and findings as a Comprehensive 3D Structured Report (PS3.3 A.35.13) that follows TID 1500 (PS3.16).

mod content;
mod groups;

use std::collections::{BTreeMap, BTreeSet};

use content::{CONTAINS, CONTEXT, Code, MODIFIER, coded, container, text};
use dicom_core::Tag;
use dicom_core::VR::{CS, LO, OB, SH, ST, UI};
use dicom_dictionary_std::{tags, uids};
use serde::{Deserialize, Serialize};
use tomolens_analysis::measure::{Figures, Shape, Units};
use tomolens_core::uid;
use tomolens_core::volume::{Grid, Info};

use super::attributes::{Attributes, DataSet};
use super::file::{self, Syntax};
use super::sources::reference;
use super::{Named, Stamp, filed};
use crate::dicom_terms::{EXACT_WORK, PRIVATE_CREATOR};

#[derive(Serialize, Deserialize)]
pub struct MeasurementReport {
    pub title: String,
    pub author: String,
    pub findings: Vec<String>,
    pub impression: String,
    /// It is filed in the study of the last.
    pub sources: Vec<Source>,
    pub groups: Vec<Group>,
    /// What the template cannot hold, such as colours and masks. It comes back as the `exact_work` of a `Record`.
    pub exact_work: String,
}

/// A series that was measured.
#[derive(Serialize, Deserialize)]
pub struct Source {
    pub info: Info,
    pub grid: Grid,
    /// What tells its study from the patient's others, such as the date.
    pub study: String,
    /// Its own, or one that stands for it.
    pub frame_uid: String,
}

/// One measurement or segment, in one phase of one series.
#[derive(Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    /// Equal for all that are of one lesion.
    pub tracking_number: usize,
    /// Its index among the sources.
    pub source: usize,
    pub phase: usize,
    /// Its series and slice, in words.
    pub place: String,
    pub shape: Shape,
    pub figures: Figures,
    pub units: Units,
    pub peak_and_glycolysis: [Option<f64>; 2],
}

impl Source {
    fn series_uid(&self) -> String {
        let own = &self.info.identity.series_uid;
        if own.is_empty() { uid::hashed(&format!("series of {}", self.frame_uid)) } else { own.clone() }
    }
}

impl MeasurementReport {
    /// `None` if it has no source, or a group names none.
    pub fn write(&self, stamp: &Stamp) -> Option<Vec<u8>> {
        let (home, own_uid) = (&self.sources.last()?.info, stamp.uid(Named::Instance));
        let group = |group: &Group| Some(group.item(self.sources.get(group.source)?, &own_uid));
        let groups = self.groups.iter().map(group).collect::<Option<Vec<_>>>()?;
        let mut items = vec![coded(
            MODIFIER,
            ["121049", "DCM", "Language of Content Item and Descendants"],
            ["en", "RFC5646", "English"],
        )];
        items.extend(self.observer());
        items.push(coded(MODIFIER, ["121058", "DCM", "Procedure reported"], ["363679005", "SCT", "Imaging procedure"]));
        let texts: [(Code, &[String]); 2] = [
            (["121071", "DCM", "Finding"], &self.findings),
            (["121073", "DCM", "Impression"], std::slice::from_ref(&self.impression)),
        ];
        let texts = texts.into_iter().flat_map(|(name, all)| {
            all.iter().filter(|it| !it.trim().is_empty()).map(move |it| text(CONTAINS, name, it))
        });
        let texts: Vec<_> = texts.collect();
        items.extend((!groups.is_empty()).then(|| container(["126010", "DCM", "Imaging Measurements"], None, groups)));
        items.extend(
            (!texts.is_empty()).then(|| container(["C0034375", "UMLS", "Qualitative Evaluations"], None, texts)),
        );

        let scheme = DataSet::new_empty().with_text(tags::CODING_SCHEME_DESIGNATOR, SH, "99TOMOLENS").with_text(
            tags::CODING_SCHEME_NAME,
            ST,
            "Tomolens",
        );
        let data = filed(uids::COMPREHENSIVE3_DSR_STORAGE, "SR", &self.title, home, stamp)
            .with_item(tags::CODING_SCHEME_IDENTIFICATION_SEQUENCE, scheme)
            .with_items(tags::REFERENCED_PERFORMED_PROCEDURE_STEP_SEQUENCE, [])
            .with_items(tags::PERFORMED_PROCEDURE_CODE_SEQUENCE, [])
            .with_text(tags::COMPLETION_FLAG, CS, "COMPLETE")
            .with_text(tags::VERIFICATION_FLAG, CS, "UNVERIFIED")
            .with_text(Tag(EXACT_WORK.0, 0x10), LO, PRIVATE_CREATOR)
            .with_value(Tag(EXACT_WORK.0, 0x1000 | EXACT_WORK.1), OB, padded(&self.exact_work));
        let data = self.with_evidence(data, &home.identity.study_uid);
        let data = content::as_container(data, ["126000", "DCM", "Imaging Measurement Report"], Some("1500"), items);
        Some(file::head(data, Syntax::Explicit))
    }

    fn observer(&self) -> [DataSet; 2] {
        let kind = |kind| coded(CONTEXT, ["121005", "DCM", "Observer Type"], kind);
        match self.author.trim() {
            "" => [
                kind(["121007", "DCM", "Device"]),
                content::uid(CONTEXT, ["121012", "DCM", "Device Observer UID"], file::IMPLEMENTATION_UID),
            ],
            author => {
                [kind(["121006", "DCM", "Person"]), content::person(["121008", "DCM", "Person Observer Name"], author)]
            }
        }
    }

    /// Lists each image that the content names, under its own study or under the others (PS3.3 C.17.2.3).
    fn with_evidence(&self, data: DataSet, own_study: &str) -> DataSet {
        let mut studies = BTreeMap::<_, BTreeMap<_, BTreeSet<_>>>::new();
        for (group, source) in self.groups.iter().filter_map(|group| Some((group, self.sources.get(group.source)?))) {
            if let Some(image) = group.image(source) {
                let series = studies.entry(source.info.identity.study_uid.as_str()).or_default();
                series.entry(&image.series_uid).or_default().insert((&image.class_uid, &image.instance_uid));
            }
        }
        let lists = [
            (tags::CURRENT_REQUESTED_PROCEDURE_EVIDENCE_SEQUENCE, true),
            (tags::PERTINENT_OTHER_EVIDENCE_SEQUENCE, false),
        ];
        lists.into_iter().fold(data, |data, (tag, is_own)| {
            let listed = studies.iter().filter(|(study, _)| (**study == own_study) == is_own).map(|(study, all)| {
                let series = all.iter().map(|(series, images)| {
                    let images = images.iter().map(|(class, instance)| reference(class, instance));
                    DataSet::new_empty()
                        .with_text(tags::SERIES_INSTANCE_UID, UI, series)
                        .with_items(tags::REFERENCED_SOP_SEQUENCE, images)
                });
                DataSet::new_empty()
                    .with_text(tags::STUDY_INSTANCE_UID, UI, study)
                    .with_items(tags::REFERENCED_SERIES_SEQUENCE, series)
            });
            let listed: Vec<_> = listed.collect();
            data.with_if(!listed.is_empty(), |data| data.with_items(tag, listed))
        })
    }
}

fn padded(text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(bytes.len().next_multiple_of(2), b' ');
    bytes
}
