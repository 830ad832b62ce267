//! Work on videos.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::work::{Bench, Kind, Work, kind};
use crate::export::mp4;
use crate::export::webm::Frame;

pub const KINDS: &[Kind] = &[kind::<MuxMp4>()];

/// The arguments of [`mp4::mux`].
#[derive(Serialize, Deserialize)]
pub struct MuxMp4 {
    pub size: [u16; 2],
    pub configuration: Vec<u8>,
    pub frames_per_second: u32,
    pub frames: Vec<Frame>,
}

impl Work for MuxMp4 {
    type Output = ByteBuf;

    fn run(self, _: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<ByteBuf, String> {
        let rate = self.frames_per_second.try_into().map_err(|_| "a video needs a rate")?;
        mp4::mux(self.size, &self.configuration, rate, &self.frames)
            .map(ByteBuf::from)
            .map_err(|error| error.to_string())
    }
}
