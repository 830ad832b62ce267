//! Looks that follow from the histogram.

use tomolens_core::transfer::{Color, Tissue, Transfer};
use tomolens_core::volume::{Histogram, Info};

use super::{Preset, built_in, tissue_span};

/// The preset with which a volume opens.
pub fn first_preset(info: &Info, histogram: &Histogram) -> Preset {
    let name = if info.is_hounsfield() {
        let has_bone = histogram.percentile(0.9995) > 250.0;
        if !has_bone {
            "Skin"
        } else if is_enhanced(histogram) {
            "Angiography"
        } else {
            "Bone"
        }
    } else if info.is_functional() {
        "PET"
    } else {
        "MR surface"
    };
    built_in().into_iter().find(|preset| preset.name == name).unwrap_or_default()
}

/// Without contrast, only noise and spongy bone lie between soft tissue and bone.
fn is_enhanced(histogram: &Histogram) -> bool {
    histogram.mean_count(100.0, 200.0) > 0.3 * histogram.mean_count(0.0, 100.0)
}

/// The names of the CT presets that suit the body part, the likeliest first. Files seldom name the part reliably.
pub fn for_body_part(histogram: &Histogram) -> [&'static str; 8] {
    let beside_soft_tissue = |low, high| histogram.mean_count(low, high) / histogram.mean_count(-150.0, 100.0);
    // A lung is mostly denser than the blurred skin, which adds as much to either range.
    let has_lungs = beside_soft_tissue(-850.0, -700.0) > 0.06 + 2.0 * beside_soft_tissue(-550.0, -400.0);
    let is_bony = beside_soft_tissue(700.0, 1500.0) > 0.012;
    match (has_lungs, is_bony) {
        (true, _) => ["Bone", "Lung", "Heart and coronaries", "Aorta", "Angiography", "Muscle", "Thorax", "Skin"],
        (false, true) => ["Bone", "Skin", "Head", "Muscle", "Angiography", "Haematoma", "Foot", "MIP"],
        (false, false) => ["Bone", "Abdomen", "Angiography", "Aorta", "Muscle", "Tumour", "Skin", "MIP"],
    }
}

const STEPS: usize = 128;
const MOST_TISSUES: usize = 6;
/// A peak must stand this far above the valley beside it, in the logarithm of the count.
const LEAST_PROMINENCE: f64 = 0.25;

/// A trapezoid for each peak of the histogram but the background's, from valley to valley.
pub fn from_peaks(info: &Info, histogram: &Histogram) -> Transfer {
    let (low, high) = if info.is_hounsfield() { (-1100.0, 1460.0) } else { span_of(histogram) };
    let value = |step: f64| low + (high - low) * step / STEPS as f64;
    let heights: Vec<_> = (0..STEPS)
        .map(|step| step as f64)
        .map(|step| [-0.5, 0.0].map(|wider| histogram.mean_count(value(step + wider), value(step + 1.0 - wider))))
        .map(|[wide, narrow]| (1.0 + wide + narrow).ln())
        .collect();
    let is_background = |peak: f64| if info.is_hounsfield() { peak < -950.0 } else { peak < low + 0.08 * (high - low) };

    let peaks = peaks(&heights);
    let valley =
        |from: usize, to: usize| (from..=to).min_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(from);
    // The slope beyond the last peak holds bone or vessels, which rarely make a peak of their own.
    let last = peaks.last().copied().unwrap_or(0);
    let tail = (last..STEPS).find(|&step| heights[step] < heights[last] - 3.0);
    let mut edges = vec![0];
    edges.extend(peaks.windows(2).map(|pair| valley(pair[0], pair[1])));
    edges.push(tail.unwrap_or(STEPS));

    let at = |step: usize| value(step as f64 + 0.5);
    let mut spans: Vec<_> = (peaks.iter().zip(edges.windows(2)))
        .map(|(&peak, edge)| [at(edge[0]), at(peak), at(edge[1])])
        .filter(|&[_, peak, _]| !is_background(peak))
        .map(|[start, peak, end]| [start, start.midpoint(peak), peak.midpoint(end), end])
        .collect();
    let top = histogram.center_of(histogram.counts.len());
    if let Some(start) = tail.map(at).filter(|&start| start < histogram.percentile(0.9999)) {
        spans.push([start, (start + 0.08 * (high - low)).min(top), top, top + histogram.bin_width]);
    }
    let count = spans.len();
    let tissues = spans.into_iter().enumerate().map(|(rank, corners)| tissue(info, corners, rank, count)).collect();
    Transfer { tissues, ..Transfer::default() }
}

fn span_of(histogram: &Histogram) -> (f64, f64) {
    let span = tissue_span(histogram);
    (span.min.into(), (span.min + 1.3 * span.span()).into())
}

/// The most prominent maxima, in order.
fn peaks(heights: &[f64]) -> Vec<usize> {
    let prominence = |peak: usize| {
        // The lowest point on the way to higher ground; the histogram's ends fall to zero.
        let dip = |mut way: &mut dyn Iterator<Item = &f64>, higher: &dyn Fn(f64) -> bool| {
            (&mut way)
                .try_fold(
                    heights[peak],
                    |lowest, &height| if higher(height) { Err(lowest) } else { Ok(lowest.min(height)) },
                )
                .err()
                .unwrap_or(0.0)
        };
        let before = dip(&mut heights[..peak].iter().rev(), &|height| height >= heights[peak]);
        heights[peak] - before.max(dip(&mut heights[peak + 1..].iter(), &|height| height > heights[peak]))
    };
    let tallest = heights.iter().copied().fold(0.0, f64::max);
    let mut peaks: Vec<_> = (0..heights.len())
        .filter(|&step| heights[step] > tallest / 3.0 && prominence(step) > LEAST_PROMINENCE)
        .collect();
    peaks.sort_by(|&a, &b| prominence(b).total_cmp(&prominence(a)));
    peaks.truncate(MOST_TISSUES);
    peaks.sort_unstable();
    peaks
}

/// Brighter tissues are more opaque, as they tend to lie inside the others.
fn tissue(info: &Info, corners: [f64; 4], rank: usize, count: usize) -> Tissue {
    const BY_RANK: [u32; 7] = [0xfaf0dc, 0xd8583c, 0xe8c868, 0x6aa8dc, 0x7cc490, 0xb08cd0, 0xc0c0c0];
    let from_top = count - 1 - rank;
    let (name, rgb, opacity) = match corners[1].midpoint(corners[2]) {
        _ if !info.is_hounsfield() => {
            (format!("Tissue {}", rank + 1), BY_RANK[from_top % BY_RANK.len()], 0.6 / 6f32.powi(from_top.min(3) as i32))
        }
        ..-400.0 => ("Lung".into(), 0xa8c4e0, 0.004),
        ..-20.0 => ("Fat".into(), 0xe8c868, 0.004),
        ..95.0 => ("Soft tissue".into(), 0xb04434, 0.012),
        ..450.0 => ("Contrast".into(), 0xd8402c, 0.25),
        _ => ("Bone".into(), 0xf4e8d0, 0.8),
    };
    Tissue { name, corners: corners.map(|value| value as f32), color: Color::hex(rgb), opacity, hidden: false }
}
