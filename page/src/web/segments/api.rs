//! The script API's `growRegion` and `segments`.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::segment::{Allowed, Search};
use crate::web::api::{Api, argument, require, result};
use crate::worker::segments::Find;
use crate::workspace::segments::{Change, Segment};

#[derive(Deserialize)]
struct RegionRequest {
    volume: String,
    seed: [f64; 3],
    range: [f64; 2],
    phase: Option<usize>,
    #[serde(rename = "radiusMm")]
    radius_mm: Option<f64>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SegmentFacts {
    id: String,
    name: String,
    volume: String,
    voxels: u64,
    volume_ml: f64,
}

impl Api {
    fn segment_facts(&self, Segment { id, name, series, mask, .. }: &Segment) -> Option<SegmentFacts> {
        Some(SegmentFacts {
            id: format!("segment-{}", id.0),
            name: name.clone(),
            volume: format!("volume-{}", series.0),
            voxels: mask.count(),
            volume_ml: mask.volume_ml(self.0.series(*series)?.facts()?.1),
        })
    }
}

#[wasm_bindgen]
impl Api {
    #[wasm_bindgen(js_name = growRegion)]
    pub async fn grow_region(&self, request: JsValue) -> Result<JsValue, String> {
        let RegionRequest { volume, seed, range, phase, radius_mm } = argument("request", request)?;
        let ((subject, phase), seed) = (self.subject(&volume, phase)?, DVec3::from_array(seed));
        require(seed.is_finite(), "seed must hold three finite numbers")?;
        require(range[0] <= range[1], "range must hold two numbers, the lower one first")?;
        require(radius_mm.is_none_or(|mm| mm > 0.0 && mm < 1e9), "radiusMm must be a positive number")?;
        let find =
            Find { search: Search::Region { seed, allowed: Allowed { range, left_out: None }, radius_mm }, phase };
        let segment = self.0.new_segment(subject.id, "Region", self.0.find(&subject, find, None).await?);
        let facts = self.segment_facts(&segment);
        self.0.change_segments("region growing", [Change::Add(segment)]);
        result(&facts)
    }

    pub fn segments(&self) -> Result<JsValue, String> {
        let all = self.0.with(|workspace| workspace.segments.all.clone());
        result(&all.iter().filter_map(|segment| self.segment_facts(segment)).collect::<Vec<_>>())
    }
}
