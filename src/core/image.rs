//! Pictures in memory, and putting them together.

use glam::{DAffine3, DVec2, UVec2};

use crate::view::SliceFrame;
use crate::volume::Grid;

#[derive(Clone, PartialEq)]
pub struct Image {
    pub size: [u32; 2],
    /// Red, green, blue and alpha, row after row.
    pub rgba: Vec<u8>,
}

impl Image {
    pub fn filled(size @ [width, height]: [u32; 2], color: [u8; 4]) -> Self {
        Self { size, rgba: color.repeat(width as usize * height as usize) }
    }

    /// Lays `top` over it, with its top left corner at `corner`. The colours of both are multiplied by their alpha.
    pub fn cover(&mut self, top: &Self, corner: [u32; 2]) {
        let ([left, first_row], width) = (corner.map(|it| it as usize), self.size[0] as usize);
        let rows = self.rgba.as_chunks_mut::<4>().0.chunks_mut(width.max(1)).skip(first_row);
        for (row, top_row) in rows.zip(top.rgba.as_chunks::<4>().0.chunks(top.size[0].max(1) as usize)) {
            for (pixel, over) in row.iter_mut().skip(left).zip(top_row).filter(|(_, over)| over[3] > 0) {
                *pixel =
                    std::array::from_fn(|channel| over[channel].saturating_add(product(pixel[channel], 255 - over[3])));
            }
        }
    }

    pub fn multiplied_by_alpha(mut self) -> Self {
        for pixel in self.rgba.as_chunks_mut::<4>().0 {
            *pixel = [product(pixel[0], pixel[3]), product(pixel[1], pixel[3]), product(pixel[2], pixel[3]), pixel[3]];
        }
        self
    }

    /// As files hold it.
    pub fn divided_by_alpha(mut self) -> Self {
        for [colors @ .., alpha] in
            self.rgba.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| (1..255).contains(&pixel[3]))
        {
            *colors = colors.map(|color| (u32::from(color) * 255 / u32::from(*alpha)).min(255) as u8);
        }
        self
    }

    /// For the picture of a slice: makes all transparent that lies in none of these grids. Each comes with the motion
    /// from the frame's space to its own.
    pub fn clear_around(&mut self, grids: &[(&Grid, DAffine3)], frame: &SliceFrame) {
        let (px_per_pixel, width) = (frame.size_px / UVec2::from(self.size).as_dvec2(), self.size[0].max(1) as usize);
        for (index, pixel) in self.rgba.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let px = (DVec2::new((index % width) as f64, (index / width) as f64) + 0.5) * px_per_pixel;
            let holds = |(grid, motion): &(&Grid, DAffine3)| {
                grid.contains_voxel(grid.voxel_from_patient(motion.transform_point3(frame.patient_from_px(px))))
            };
            if !grids.iter().any(holds) {
                *pixel = [0; 4];
            }
        }
    }
}

/// Of two shares of 255.
fn product(a: u8, b: u8) -> u8 {
    ((u32::from(a) * u32::from(b) + 127) / 255) as u8
}
