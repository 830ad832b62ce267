//! The finishing steps that add to a solid or take from it.

use std::collections::HashSet;

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};
use tomolens_core::geometry::ClipPlane;
use tomolens_core::mask::center_of;

use super::{Boolean, FinishError, Solid, voxelize};
use crate::segment::{Island, Reach, islands};
use crate::surface::mesh::{Mesh, thin_walls};

/// A thickened wall gets this much more than it needs, for what the later decimation may take.
const SPARE_SHARE: f32 = 1.25;
const MOST_THICKENINGS: usize = 4;
/// A smaller hollow is left solid, and needs no drain.
const LEAST_HOLLOW_ML: f64 = 0.1;
pub(super) const MOST_STRUTS: usize = 60;
const PLATE_MM: f32 = 4.0;
/// Between the plate and the model.
const CLEARANCE_MM: f32 = 5.0;

impl Solid {
    pub fn cut(&mut self, plane: ClipPlane) {
        self.change(|point, depth| depth.min(-plane.height_of(point.as_dvec3()) as f32));
    }

    pub fn combine(&mut self, other: &Mesh, boolean: Boolean) -> Result<(), FinishError> {
        if let Some(extent) = other.bounds_mm().filter(|_| boolean == Boolean::Union) {
            self.make_room(extent)?;
        }
        let other = voxelize::distances(other, self.0.lattice);
        // Where the two surfaces coincide, rounding must leave neither a film nor a crack.
        let slack_mm = 0.04 * self.cell_mm();
        for (own, &other) in self.0.values.iter_mut().zip(&other.values) {
            *own = match boolean {
                Boolean::Union if own.max(other) <= 0.0 && *own + other > -slack_mm => slack_mm,
                Boolean::Union => own.max(other),
                Boolean::Difference => own.min(-other - slack_mm),
                Boolean::Intersection => own.min(other),
            };
        }
        Ok(())
    }

    /// A thinner wall would fall between the cells.
    pub fn holds_wall(&self, wall_mm: f32) -> Result<(), FinishError> {
        let least_mm = 1.8 * self.cell_mm();
        if wall_mm < least_mm {
            Err(FinishError::WallTooThin { tenths_mm: (10.0 * least_mm).ceil() as u32 })
        } else {
            Ok(())
        }
    }

    /// Each hollow gets a drain through its floor.
    pub fn hollow(&mut self, wall_mm: f32, drain_mm: f32) -> Result<(), FinishError> {
        self.holds_wall(wall_mm)?;
        self.measure(wall_mm + drain_mm, 0.0);
        let (hollows, grid) = (self.parts_deeper_than(wall_mm), self.0.grid());
        let least_ml = LEAST_HOLLOW_ML.min(hollows.first().ok_or(FinishError::NoRoomInside)?.volume_ml);
        let mut drains = Vec::new();
        for hollow in &hollows {
            if hollow.volume_ml < least_ml {
                hollow.voxels().for_each(|place| {
                    let cell = self.0.cell(place);
                    self.0[cell] = wall_mm - 0.01;
                });
                continue;
            }
            // Of a flat floor, the middle.
            let lowest = hollow.bounds().start[2];
            let floor = Vec::from_iter(hollow.voxels().filter(|it| it[2] == lowest));
            let mean = floor.iter().map(|&it| center_of(&grid, it)).sum::<DVec3>() / floor.len() as f64;
            let distance = |place: &[usize; 3]| center_of(&grid, *place).distance(mean);
            let top = floor.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            drains.extend(top.map(|top @ [column, row, _]| {
                // Under the floor there may be a stem that is too thin to be hollow.
                let outside = (0..lowest).rfind(|&slice| self.0[self.0.cell([column, row, slice])] <= 0.0);
                [top, [column, row, outside.unwrap_or(0)]].map(|place| self.center(place))
            }));
        }
        self.change(|_, depth| depth.min(wall_mm - depth));
        for ends in drains.into_iter().filter(|_| drain_mm > 0.0) {
            self.add_rod(ends, (drain_mm / 2.0).max(self.cell_mm()), false)?;
        }
        Ok(())
    }

    fn parts_deeper_than(&self, depth_mm: f32) -> Vec<Island> {
        islands(&self.0.map(|depth| depth > depth_mm).mask(), &self.0.grid(), Reach::Volume)
    }

    /// Puts a ball into the middle of each wall that is too thin, until none is.
    pub fn thicken(&mut self, least_mm: f32) -> Result<(), FinishError> {
        let radius_mm = (least_mm * SPARE_SHARE / 2.0 + 0.1 * self.cell_mm()).max(self.cell_mm());
        for _ in 0..MOST_THICKENINGS {
            let thin = thin_walls(&self.mesh()?, least_mm * SPARE_SHARE.sqrt());
            if thin.is_empty() {
                break;
            }
            // Large balls that lie close together add nothing but time.
            let mut taken = HashSet::new();
            for wall in thin.into_iter().filter(|it| taken.insert((it.middle * 6.0 / radius_mm).floor().as_ivec3())) {
                self.add_rod([wall.middle; 2], radius_mm, true)?;
            }
        }
        // The new walls may have closed a crevice off. A hollow that was made on purpose is larger.
        let cavities = self.0.map(|depth| depth > 0.0).without_cavities().and(|cell| self.0[cell] <= 0.0);
        let specks = islands(&cavities.mask(), &self.0.grid(), Reach::Volume)
            .into_iter()
            .filter(|it| it.volume_ml < LEAST_HOLLOW_ML / 2.0);
        for place in specks.flat_map(|speck| Vec::from_iter(speck.voxels())) {
            let cell = self.0.cell(place);
            self.0[cell] = self.cell_mm();
        }
        Ok(())
    }

    /// Joins all parts by the shortest struts that do (Prim 1957).
    pub fn add_struts(&mut self, width_mm: f32) -> Result<(), FinishError> {
        const SAMPLES: usize = 1500;
        let parts = self.parts_deeper_than(0.0);
        if parts.len() > MOST_STRUTS + 1 {
            return Err(FinishError::TooManyParts(parts.len()));
        }
        let ends_of = |part: &Island| {
            let runs = part.runs.iter().step_by(part.runs.len() / SAMPLES + 1);
            let places =
                runs.flat_map(|run| [run.columns.start, run.columns.end - 1].map(|it| [it, run.row, run.slice]));
            Vec::from_iter(places.map(|place| (self.center(place), Vec3::MAX)))
        };
        // Each point of a loose part, with the nearest point of those that are joined.
        let mut loose = Vec::from_iter(parts.iter().map(ends_of));
        let length = |(own, other): &(Vec3, Vec3)| own.distance_squared(*other);
        let mut next = 0;
        while next < loose.len() {
            let joined = loose.swap_remove(next);
            for way in loose.iter_mut().flatten() {
                *way = joined
                    .iter()
                    .map(|it| (way.0, it.0))
                    .fold(*way, |a, b| if length(&b) < length(&a) { b } else { a });
            }
            let ways = loose.iter().enumerate().flat_map(|(part, ways)| ways.iter().map(move |&way| (part, way)));
            let Some((part, (from, to))) = ways.min_by(|a, b| length(&a.1).total_cmp(&length(&b.1))) else { break };
            self.add_rod([from, to], (width_mm / 2.0).max(self.cell_mm()), true)?;
            next = part;
        }
        Ok(())
    }

    /// A plate under the largest part, and three posts around that part's centre of mass. In front of the model, the
    /// plate has this much room for a label. Gives the middle of that room.
    pub fn add_stand(&mut self, post_mm: f32, label_mm: Option<Vec2>) -> Result<Option<DVec3>, FinishError> {
        let parts = self.parts_deeper_than(0.0);
        let largest = parts.first().ok_or(FinishError::NothingLeft)?;
        let points = Vec::from_iter(largest.voxels().step_by(7).map(|place| self.center(place)));
        let (low, high) = points.iter().fold((Vec3::MAX, Vec3::MIN), |(low, high), &it| (low.min(it), high.max(it)));
        let lowest = parts.iter().map(|part| part.bounds().start).min_by_key(|start| start[2]).unwrap_or_default();
        let (top, middle) = (
            self.center(lowest).z - CLEARANCE_MM,
            (points.iter().map(|it| it.as_dvec3()).sum::<DVec3>() / points.len() as f64).as_vec3().xy(),
        );
        let spread = (high - low).xy() / 4.0;
        let posts = [0.0, 120.0, 240.0f32].map(|degrees| {
            let wanted = middle + Vec2::from_angle((degrees - 90.0).to_radians()) * spread;
            let cost = |point: &&Vec3| point.z + 1.5 * point.xy().distance(wanted);
            points.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).copied().unwrap_or(low)
        });
        let half = posts.iter().fold(1.6 * spread, |half, post| half.max((post.xy() - middle).abs() + post_mm));
        let half = half.max(Vec2::splat(0.2 * (high.z - low.z)).max(Vec2::splat(12.0)));
        let front = parts.iter().map(|part| self.center(part.bounds().start).y).fold(low.y, f32::min);
        let (middle, half) = label_mm.map_or((middle, half), |room| {
            let (first, last) = ((middle.y - half.y).min(front - room.y), middle.y + half.y);
            (middle.with_y(first.midpoint(last)), Vec2::new(half.x.max(room.x / 2.0), (last - first) / 2.0))
        });
        for post in posts {
            self.add_rod([post, post.with_z(top)], (post_mm / 2.0).max(self.cell_mm()), true)?;
        }
        let corner_mm = label_mm.map_or(half.min_element() / 3.0, |_| 3.0);
        let floor = top - PLATE_MM.max(2.0 * self.cell_mm());
        self.make_room([(middle - half).extend(floor), (middle + half).extend(top)])?;
        self.change(|point, depth| {
            let outline = corner_mm - ((point.xy() - middle).abs() - half + corner_mm).max(Vec2::ZERO).length();
            depth.max(outline.min(top - point.z)).min(point.z - floor)
        });
        Ok(label_mm.map(|room| Vec3::new(middle.x, front - room.y / 2.0, top).as_dvec3()))
    }
}
