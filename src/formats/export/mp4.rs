//! H.264 frames as an MP4 file: one track at a constant rate, with its index at the start.

use std::num::NonZeroU32;

use shiguredo_mp4::boxes::{Avc1Box, AvccBox, SampleEntry, VisualSampleEntryFields as Visual};
use shiguredo_mp4::mux::{Mp4FileMuxer, Mp4FileMuxerOptions, MuxError, Sample, estimate_maximum_moov_box_size};
use shiguredo_mp4::{Decode, TrackKind};

use super::webm::Frame;

#[derive(Debug, thiserror::Error)]
pub enum Mp4Error {
    #[error("the browser's encoder has described its video wrongly ({0})")]
    Configuration(#[from] shiguredo_mp4::Error),
    #[error("the frames make no MP4 file ({0})")]
    Frames(#[from] MuxError),
}

/// `configuration` is the encoder's AVCDecoderConfigurationRecord (ISO/IEC 14496-15). The frames are in the order in
/// which they are shown, as in the Baseline profile.
pub fn mux(
    [width, height]: [u16; 2],
    configuration: &[u8],
    frames_per_second: NonZeroU32,
    frames: &[Frame],
) -> Result<Vec<u8>, Mp4Error> {
    let boxed = [&(configuration.len() as u32 + 8).to_be_bytes(), &b"avcC"[..], configuration].concat();
    let visual = Visual {
        data_reference_index: Visual::DEFAULT_DATA_REFERENCE_INDEX,
        width,
        height,
        horizresolution: Visual::DEFAULT_HORIZRESOLUTION,
        vertresolution: Visual::DEFAULT_VERTRESOLUTION,
        frame_count: Visual::DEFAULT_FRAME_COUNT,
        compressorname: Visual::NULL_COMPRESSORNAME,
        depth: Visual::DEFAULT_DEPTH,
    };
    let avc = Avc1Box { visual, avcc_box: AvccBox::decode(&boxed)?.0, unknown_boxes: Vec::new() };
    let mut sample_entry = Some(SampleEntry::Avc1(avc));
    let reserved_moov_box_size = estimate_maximum_moov_box_size(&[frames.len()]);
    let mut muxer = Mp4FileMuxer::with_options(Mp4FileMuxerOptions { reserved_moov_box_size, ..Default::default() })?;
    let mut file = muxer.initial_boxes_bytes().to_vec();
    for Frame { bytes, is_key } in frames {
        muxer.append_sample(&Sample {
            track_kind: TrackKind::Video,
            sample_entry: sample_entry.take(),
            keyframe: *is_key,
            timescale: frames_per_second,
            duration: 1,
            composition_time_offset: None,
            data_offset: file.len() as u64,
            data_size: bytes.len(),
        })?;
        file.extend_from_slice(bytes);
    }
    for (offset, bytes) in muxer.finalize()?.offset_and_bytes_pairs() {
        let place = offset as usize..offset as usize + bytes.len();
        file.resize(file.len().max(place.end), 0);
        file[place].copy_from_slice(bytes);
    }
    Ok(file)
}
