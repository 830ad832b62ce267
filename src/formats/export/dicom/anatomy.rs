//! The SNOMED CT code for what a segment's name says it is (PS3.16 CID 7150, 7151 and 244).

use std::collections::BTreeSet;

use dicom_dictionary_std::tags;

use super::attributes::{Attributes, DataSet, code};

/// A code, its meaning, and other names for it, such as TotalSegmentator's and those of AAPM's TG-263.
pub type Concept = (&'static str, &'static str, &'static [&'static str]);

/// Of each, the body has a left and a right one.
pub const PAIRED: &[Concept] = &[
    ("23451007", "Adrenal gland", &["adrenal", "glnd adrenal"]),
    ("8887007", "Brachiocephalic vein", &[]),
    ("76752008", "Breast", &[]),
    ("955009", "Bronchus", &[]),
    ("51299004", "Clavicle", &["clavicula"]),
    ("32062004", "Common carotid artery", &[]),
    ("73634005", "Common iliac artery", &["iliac artery"]),
    ("46027005", "Common iliac vein", &["iliac vena"]),
    ("50016007", "Costal Cartilage", &[]),
    ("81745001", "Eye", &[]),
    ("71341001", "Femur", &[]),
    ("87342007", "Fibula", &[]),
    ("29836001", "Hip", &[]),
    ("85050009", "Humerus", &[]),
    ("64033007", "Kidney", &[]),
    ("90572001", "Lower lobe of lung", &[]),
    ("39607008", "Lung", &[]),
    ("15497006", "Ovary", &[]),
    ("45289007", "Parotid gland", &["parotid"]),
    ("64234005", "Patella", &[]),
    ("81040000", "Pulmonary artery", &[]),
    ("122972007", "Pulmonary vein", &[]),
    ("113197003", "Rib", &[]),
    ("79601000", "Scapula", &[]),
    ("36765005", "Subclavian artery", &[]),
    ("12611008", "Tibia", &[]),
    ("45653009", "Upper lobe of lung", &[]),
];

/// A side is part of the name, or no part of it.
pub const SINGLE: &[Concept] = &[
    ("89187006", "Airway structure", &["airway"]),
    ("15825003", "Aorta", &[]),
    ("89837001", "Bladder", &["urinary bladder"]),
    ("38266002", "Entire body", &["body"]),
    (ANATOMICAL.0, ANATOMICAL.1, &["body without skin and fat"]),
    ("272673000", "Bone", &[]),
    ("91772007", "Organ", &[]),
    ("12691009", "Innominate artery", &["brachiocephalic trunk"]),
    ("12738006", "Brain", &[]),
    ("113305005", "Cerebellum", &[]),
    ("71854001", "Colon", &[]),
    ("38848004", "Duodenum", &[]),
    ("32849002", "Esophagus", &["oesophagus"]),
    ("28231008", "Gallbladder", &["gall bladder"]),
    ("80891009", "Heart", &[]),
    ("64131007", "Inferior vena cava", &[]),
    ("82471001", "Left atrium", &["heart atrium left"]),
    ("87878005", "Left ventricle", &["heart ventricle left"]),
    ("10200004", "Liver", &[]),
    ("91609006", "Mandible", &[]),
    ("70925003", "Maxilla", &[]),
    ("72481006", "Middle lobe of right lung", &[]),
    ("15776009", "Pancreas", &[]),
    ("32764006", "Portal vein", &[]),
    ("41216001", "Prostate", &[]),
    ("34402009", "Rectum", &[]),
    ("73829009", "Right atrium", &["heart atrium right"]),
    ("53085002", "Right ventricle", &["heart ventricle right"]),
    ("54735007", "Sacrum", &[]),
    ("89546000", "Skull", &[]),
    ("30315005", "Small intestine", &["small bowel"]),
    ("2748008", "Spinal cord", &["spinalcord"]),
    ("78961009", "Spleen", &[]),
    ("56873002", "Sternum", &[]),
    ("69695003", "Stomach", &[]),
    ("48345005", "Superior vena cava", &[]),
    ("69748006", "Thyroid", &["thyroid gland"]),
    ("44567001", "Trachea", &[]),
    ("35039007", "Uterus", &[]),
    ("51282000", "Vertebra", &["vertebrae"]),
];

/// They may lie on either side.
pub const ABNORMAL: &[Concept] = &[
    ("367643001", "Cyst", &[]),
    ("52988006", "Lesion", &[]),
    ("4147007", "Mass", &[]),
    ("108369006", "Neoplasm", &["tumor", "tumour"]),
    ("27925004", "Nodule", &[]),
];

const SIDES: [Concept; 2] = [("7771000", "Left", &[]), ("24028007", "Right", &[])];
const ANATOMICAL: Concept = ("91723000", "Anatomical Structure", &[]);
const ALTERED: Concept = ("49755003", "Morphologically Abnormal Structure", &[]);
const TISSUE: Concept = ("85756007", "Tissue", &[]);

pub(super) struct Anatomy {
    category: Concept,
    property: Concept,
    side: Option<Concept>,
}

impl Anatomy {
    /// Only the whole name counts, as a "liver margin" is no liver. A code is required, so all else is tissue.
    pub fn named(name: &str) -> Self {
        let all = words(name);
        let find = |concepts: &[Concept], sought: &BTreeSet<String>| {
            let is_named =
                |(_, meaning, others): &Concept| others.iter().chain([meaning]).any(|it| words(it) == *sought);
            concepts.iter().copied().find(is_named)
        };
        let side = SIDES.into_iter().find(|side| words(side.1).is_subset(&all));
        let rest = &all - &words(side.map_or("", |side| side.1));
        let sided = |category, concepts| find(concepts, &rest).map(|property| Self { category, property, side });
        (find(SINGLE, &all).map(|property| Self { category: ANATOMICAL, property, side: None }))
            .or_else(|| sided(ANATOMICAL, PAIRED))
            .or_else(|| sided(ALTERED, ABNORMAL))
            .unwrap_or(Self { category: TISSUE, property: TISSUE, side: None })
    }

    pub fn is_organ(&self) -> bool {
        self.category == ANATOMICAL
    }

    pub fn category(&self) -> DataSet {
        coded(self.category)
    }

    pub fn property(&self) -> DataSet {
        coded(self.property).with_some(self.side, |property, side| {
            property.with_item(tags::SEGMENTED_PROPERTY_TYPE_MODIFIER_CODE_SEQUENCE, coded(side))
        })
    }
}

fn coded((value, meaning, _): Concept) -> DataSet {
    code(value, "SCT", meaning)
}

/// In any order, in the singular, and without what only counts, as in `rib_left_4` and `vertebrae_L1`.
fn words(name: &str) -> BTreeSet<String> {
    let is_count = |word: &str| word.trim_start_matches(['c', 't', 'l', 's']).parse::<u16>().is_ok();
    let lower = name.to_lowercase();
    let words =
        lower.split(|letter: char| !letter.is_alphanumeric()).filter(|it| !matches!(*it, "" | "of") && !is_count(it));
    let plain = |word| match word {
        "l" => "left",
        "r" => "right",
        _ => word.strip_suffix('s').unwrap_or(word),
    };
    words.map(plain).map(String::from).collect()
}
