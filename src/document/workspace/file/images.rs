//! A series' images in a workspace file: a JSON header, and the stored values as they are, little-endian.

use std::error::Error;
use std::io::Read;

use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Calibration, Grid, Info, PixelKind, Pixels, Slice, Volume};
use tomolens_formats::import::Slot;

/// What fits in wasm's memory beside the program.
const MOST_BYTES: u64 = 3 << 30;

#[derive(Serialize, Deserialize)]
pub struct Header {
    info: Info,
    grid: Grid,
    phases: Vec<Vec<SliceHeader>>,
}

#[derive(Serialize, Deserialize)]
struct SliceHeader {
    kind: PixelKind,
    calibration: Calibration,
}

impl Header {
    /// The volume is saved under this `info`, which may be anonymous.
    pub fn of(info: &Info, volume: &Volume) -> Self {
        let header =
            |slice: &Slice| SliceHeader { kind: slice.pixels().kind(), calibration: slice.calibration().clone() };
        let phases =
            (0..volume.phase_count()).map(|phase| volume.nearest_phase(phase).slices.iter().map(header).collect());
        Self { info: info.clone(), grid: volume.grid().clone(), phases: phases.collect() }
    }

    pub(super) fn read_slices<T>(
        self,
        byte_count: u64,
        voxels: &mut dyn Read,
        mut keep: impl FnMut(Slot, Slice, f32) -> T,
    ) -> Result<(Info, Grid, Vec<T>), Box<dyn Error>> {
        let grid = self.grid.checked()?;
        let pixel_count = grid.size()[0] * grid.size()[1];
        let bytes_of = |slice: &SliceHeader| pixel_count as u64 * slice.kind.byte_count() as u64;
        if self.phases.iter().flatten().map(bytes_of).sum::<u64>() != byte_count || byte_count > MOST_BYTES {
            return Err("its size does not suit its header".into());
        }
        let (mut kept, mut read) = (Vec::new(), 0);
        for (phase, headers) in self.phases.into_iter().enumerate() {
            for (slice, header) in headers.into_iter().enumerate() {
                let mut pixels = Pixels::zeroed(header.kind, pixel_count);
                voxels.read_exact(pixels.as_bytes_mut())?;
                read += bytes_of(&header);
                let share = read as f32 / byte_count as f32;
                kept.push(keep(Slot { phase, slice }, Slice::new(pixels, header.calibration), share));
            }
        }
        // The checksum is tested when a read passes the end.
        if voxels.read(&mut [0])? > 0 {
            return Err("it is longer than it claims".into());
        }
        Ok((self.info, grid, kept))
    }
}
