//! The outlines of one slice of a mask, along the borders of its pixels.
//!
//! Planning systems disagree on whether an outline within another is a hole. So each hole is joined to the outside by a
//! cut of no width, the keyhole of PS3.3 C.8.8.6.3, which is filled alike by every rule.

use std::ops::Range;

/// Readers limit an attribute's length. A more ragged region is cut into bands of rows.
const MOST_CORNERS: usize = 20_000;

/// Each is a right turn from the one before, with rows running down.
const EAST: u8 = 0;
const SOUTH: u8 = 1;
const WEST: u8 = 2;
const NORTH: u8 = 3;

/// Column and row of the pixel whose first corner this is.
pub type Corner = [usize; 2];

pub fn outlines(inside: &[bool], columns: usize, rows: Range<usize>) -> Vec<Vec<Corner>> {
    let band = Band { inside: &inside[rows.start * columns..rows.end * columns], columns };
    let mut borders = band.borders();
    for (_, [x, y]) in band.traced(&borders).iter().map(|(way, corners)| (*way, corners[0])).filter(|it| it.0 == SOUTH)
    {
        // From a hole's first corner straight up, to the next border.
        for y in (1..=y).rev().take_while(|&y| band.holds([x, y], [1, 1]) && band.holds([x, y], [0, 1])) {
            borders[band.index([x, y])] |= 1 << NORTH;
            borders[band.index([x, y - 1])] |= 1 << SOUTH;
        }
    }
    let traced = band.traced(&borders);
    if rows.len() > 1 && traced.iter().any(|(_, corners)| corners.len() > MOST_CORNERS) {
        let middle = rows.start + rows.len() / 2;
        return [rows.start..middle, middle..rows.end].map(|half| outlines(inside, columns, half)).concat();
    }
    traced.into_iter().map(|(_, corners)| corners.into_iter().map(|[x, y]| [x, y + rows.start]).collect()).collect()
}

struct Band<'a> {
    inside: &'a [bool],
    columns: usize,
}

impl Band<'_> {
    fn index(&self, [x, y]: Corner) -> usize {
        y * (self.columns + 1) + x
    }

    fn corners(&self) -> impl Iterator<Item = Corner> {
        (0..=self.inside.len() / self.columns).flat_map(|y| (0..=self.columns).map(move |x| [x, y]))
    }

    /// Whether the pixel that lies so far before and above a corner's own is inside.
    fn holds(&self, [x, y]: Corner, [before, above]: [usize; 2]) -> bool {
        let pixel = x.checked_sub(before).filter(|&x| x < self.columns).zip(y.checked_sub(above));
        pixel.is_some_and(|(x, y)| self.inside.get(y * self.columns + x) == Some(&true))
    }

    /// For each corner, a bit for each way in which a border leaves it with the inside on its right.
    fn borders(&self) -> Vec<u8> {
        let ways = |corner| {
            let on_right = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|pixel| self.holds(corner, pixel));
            (0..4).map(|way| u8::from(on_right[way] && !on_right[(way + 3) % 4]) << way).sum::<u8>()
        };
        self.corners().map(ways).collect()
    }

    /// Each closed path: the way in which it sets out, which is south only around a hole, and where it turns.
    fn traced(&self, borders: &[u8]) -> Vec<(u8, Vec<Corner>)> {
        let (mut untraced, mut paths) = (borders.to_vec(), Vec::new());
        for (start, first_way) in self.corners().flat_map(|corner| [(corner, EAST), (corner, SOUTH)]) {
            let (mut corner, mut way, mut turns) = (start, first_way, vec![start]);
            if untraced[self.index(corner)] & 1 << way == 0 {
                continue;
            }
            while untraced[self.index(corner)] & 1 << way != 0 {
                untraced[self.index(corner)] &= !(1 << way);
                let [x, y] = corner;
                corner = match way {
                    EAST => [x + 1, y],
                    SOUTH => [x, y + 1],
                    WEST => [x - 1, y],
                    _ => [x, y - 1],
                };
                // Turning right first keeps apart pixels that touch only at a corner.
                let mut ways = [1, 0, 3].into_iter().map(|turn| (way + turn) % 4);
                let next = ways.find(|way| borders[self.index(corner)] & 1 << way != 0).unwrap_or(way);
                turns.extend((next != way && (corner, next) != (start, first_way)).then_some(corner));
                way = next;
            }
            paths.push((first_way, turns));
        }
        paths
    }
}
