//! The names, texts and pictures that a user or a file has put into a workspace, and which of them may leave.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use tomolens_analysis::measure::Kind;
use tomolens_analysis::segment::Structure;
use tomolens_analysis::surface::LevelPreset;
use tomolens_core::shared::Shared;
use tomolens_formats::preset::built_in;

use crate::workspace::Workspace;
use crate::workspace::part::Part;

/// One thing that could tell of a person. A text is known by its words, so that a change withholds it again.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Personal {
    Name(String),
    /// One of the report's texts, its author, its date, or a caption.
    Text(String),
    /// By a figure's id.
    Picture(u32),
}

/// What the user has ticked.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Allowed(pub BTreeSet<Personal>);

/// By name, what stands for it, such as "Segment #2".
#[derive(Debug, Clone, Default, PartialEq)]
pub struct StandIns(BTreeMap<String, String>);

/// In the order in which they are offered.
pub fn personal_items(workspace: &Workspace) -> Vec<Personal> {
    let report = &workspace.report;
    let texts = [&report.title, &report.findings, &report.impression, &report.author, &report.date]
        .into_iter()
        .chain(report.figures.iter().map(|it| &it.caption));
    let texts = texts.filter(|text| !text.is_empty()).cloned().map(Personal::Text);
    let pictures = report.figures.iter().filter(|it| !report.views.get(&it.id).is_some_and(|view| view.is_anonymous));
    let names = StandIns::of(workspace).0.into_keys().map(Personal::Name);
    BTreeSet::from_iter(names.chain(texts).chain(pictures.map(|it| Personal::Picture(it.id)))).into_iter().collect()
}

impl Allowed {
    /// A blinded reading's answers stay: they are its purpose, and their writer has seen no name.
    pub(super) fn withhold_from(&self, workspace: &Workspace) -> Workspace {
        let (mut redacted, mut stand_ins) = (workspace.clone(), StandIns::of(workspace));
        stand_ins.0.retain(|name, _| !self.0.contains(&Personal::Name(name.clone())));
        let stand_in = |name: &str| stand_ins.get(name).unwrap_or(name).to_owned();
        named_parts(&mut redacted).into_iter().for_each(|(_, part)| part.rewrite_texts(&stand_in));
        let report = &mut redacted.report;
        report.rewrite_texts(&|text| if self.0.contains(&Personal::Text(text.into())) { text } else { "" }.into());
        for figure in &mut report.figures {
            let is_anonymous = report.views.get(&figure.id).is_some_and(|view| view.is_anonymous);
            if !is_anonymous && !self.0.contains(&Personal::Picture(figure.id)) {
                figure.png = Shared::new(Vec::new());
            }
        }
        redacted
    }
}

impl StandIns {
    pub fn of(workspace: &Workspace) -> Self {
        let (mut copy, names) = (workspace.clone(), RefCell::new(Vec::new()));
        for (noun, part) in named_parts(&mut copy) {
            part.rewrite_texts(&|name| {
                names.borrow_mut().push((noun, name.to_owned()));
                name.into()
            });
        }
        let names = names.into_inner();
        let (taken, mut counts) = (BTreeSet::from_iter(names.iter().map(|(_, name)| name)), BTreeMap::new());
        let mut stand_ins = BTreeMap::new();
        for (noun, name) in names.iter().filter(|(_, name)| !is_our_own(name)) {
            let numbers = counts.entry(noun).or_insert(1..);
            let mut numbered = numbers.map(|number: u32| format!("{noun} #{number}"));
            stand_ins
                .entry(name.clone())
                .or_insert_with(|| numbered.find(|it| !taken.contains(it)).unwrap_or_default());
        }
        Self(stand_ins)
    }

    /// `None` for a name that the program gave.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// A command is made from what the screen shows, and so may hold stand-ins. This puts the names back.
    pub fn reverse_in(&self, workspace: &mut Workspace) {
        let names: BTreeMap<_, _> = self.0.iter().map(|(name, stand_in)| (stand_in.as_str(), name.as_str())).collect();
        // A part is named after its whole, as in "Segment #1 (2)", and a user may type on after the number.
        let name = |text: &str| {
            let after_sign = text.find('#').map_or(0, |sign| sign + 1);
            let end = after_sign + text[after_sign..].bytes().take_while(u8::is_ascii_digit).count();
            // A real name may itself begin as a stand-in does.
            names
                .get(&text[..end])
                .filter(|_| !self.0.contains_key(text))
                .map_or(text.into(), |name| format!("{name}{}", &text[end..]))
        };
        named_parts(workspace).into_iter().for_each(|(_, part)| part.rewrite_texts(&name));
    }
}

/// Each with the word for what it names.
fn named_parts(workspace: &mut Workspace) -> [(&'static str, &mut dyn Part); 7] {
    [
        ("Preset", &mut workspace.looks),
        ("Segment", &mut workspace.segments),
        ("Surface", &mut workspace.surfaces),
        ("Measurement", &mut workspace.measurements),
        ("Plan", &mut workspace.plans),
        ("Path", &mut workspace.paths),
        ("Bookmark", &mut workspace.bookmarks),
    ]
}

/// Whether the program could have given this name: one of its words, with small numbers after it.
fn is_our_own(name: &str) -> bool {
    static WORDS: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
        let nouns =
            ["", "Preset", "Segment", "Surface", "Measurement", "Plan", "Needle", "Resection", "Lesion", "Bookmark"];
        let made = ["Region", "Threshold", "Cut away", "MIP", "Path", "Dental arch"];
        let anatomy = Structure::ALL.map(Structure::name).into_iter().chain(Structure::LUNGS);
        let words = nouns.into_iter().chain(made).chain(anatomy).chain(Kind::OFFERED.map(Kind::name));
        let presets = built_in()
            .into_iter()
            .flat_map(|preset| preset.transfer.tissues.into_iter().map(|tissue| tissue.name).chain([preset.name]));
        words.chain(LevelPreset::ALL.map(|preset| preset.name)).map(String::from).chain(presets).collect()
    });
    // Only one number is free, as several could spell a date.
    let is_small = |digits: &str| (1..=3).contains(&digits.len()) && digits.bytes().all(|it| it.is_ascii_digit());
    let split = name.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (")).filter(|(_, part)| is_small(part));
    let name = split.map_or(name, |(whole, _)| whole);
    let name = [", removed", ", remaining"].iter().find_map(|part| name.strip_suffix(part)).unwrap_or(name);
    let numbered = name.rsplit_once(' ').filter(|(_, number)| is_small(number.trim_start_matches('#')));
    WORDS.contains(name) || numbered.is_some_and(|(word, _)| WORDS.contains(word))
}
