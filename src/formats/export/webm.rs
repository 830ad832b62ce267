//! Encoded video frames as a WebM file: one track at a constant rate, with a duration and cues for seeking.
//! The elements are Matroska's (RFC 9559), written in EBML (RFC 8794).

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Vp8,
    Vp9,
}

#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Frame {
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    pub is_key: bool,
}

mod id {
    pub const EBML: u32 = 0x1a45_dfa3;
    pub const DOC_TYPE: u32 = 0x4282;
    pub const DOC_TYPE_VERSION: u32 = 0x4287;
    pub const DOC_TYPE_READ_VERSION: u32 = 0x4285;
    pub const SEGMENT: u32 = 0x1853_8067;
    pub const SEEK_HEAD: u32 = 0x114d_9b74;
    pub const SEEK: u32 = 0x4dbb;
    pub const SEEK_ID: u32 = 0x53ab;
    pub const SEEK_POSITION: u32 = 0x53ac;
    pub const INFO: u32 = 0x1549_a966;
    pub const TIMESTAMP_SCALE: u32 = 0x2a_d7b1;
    pub const DURATION: u32 = 0x4489;
    pub const MUXING_APP: u32 = 0x4d80;
    pub const WRITING_APP: u32 = 0x5741;
    pub const TRACKS: u32 = 0x1654_ae6b;
    pub const TRACK_ENTRY: u32 = 0xae;
    pub const TRACK_NUMBER: u32 = 0xd7;
    pub const TRACK_UID: u32 = 0x73c5;
    pub const TRACK_TYPE: u32 = 0x83;
    pub const FLAG_LACING: u32 = 0x9c;
    pub const DEFAULT_DURATION: u32 = 0x23_e383;
    pub const CODEC_ID: u32 = 0x86;
    pub const VIDEO: u32 = 0xe0;
    pub const PIXEL_WIDTH: u32 = 0xb0;
    pub const PIXEL_HEIGHT: u32 = 0xba;
    pub const CLUSTER: u32 = 0x1f43_b675;
    pub const TIMESTAMP: u32 = 0xe7;
    pub const SIMPLE_BLOCK: u32 = 0xa3;
    pub const CUES: u32 = 0x1c53_bb6b;
    pub const CUE_POINT: u32 = 0xbb;
    pub const CUE_TIME: u32 = 0xb3;
    pub const CUE_TRACK_POSITIONS: u32 = 0xb7;
    pub const CUE_TRACK: u32 = 0xf7;
    pub const CUE_CLUSTER_POSITION: u32 = 0xf1;
}

const TRACK: u64 = 1;
const VIDEO_TRACK_TYPE: u64 = 1;
const KEY_FRAME_FLAG: u8 = 0x80;
const NANOSECONDS_PER_MS: u64 = 1_000_000;
/// A block's time is a signed 16-bit count of milliseconds from its cluster's.
const MOST_CLUSTER_SECONDS: usize = 30;

/// The first frame should be a key frame. Players can seek to each key frame.
pub fn mux(width: u32, height: u32, codec: Codec, frames_per_second: u32, frames: &[Frame]) -> Vec<u8> {
    let rate = u64::from(frames_per_second.clamp(1, 1000));
    let info = info(frames.len() as f64 * 1000.0 / rate as f64);
    let tracks = tracks(width, height, codec, rate);

    // Positions count from the start of the segment's content.
    let info_at = seek_head([0; 3]).len();
    let tracks_at = info_at + info.len();
    let clusters_at = tracks_at + tracks.len();
    let (clusters, cues) = clusters_and_cues(frames, rate, clusters_at);
    let seek_head = seek_head([info_at, tracks_at, clusters_at + clusters.len()]);

    let doc_type =
        [element(id::DOC_TYPE, b"webm"), integer(id::DOC_TYPE_VERSION, 2), integer(id::DOC_TYPE_READ_VERSION, 2)];
    let segment = [seek_head, info, tracks, clusters, cues];
    let mut file = master(id::EBML, &doc_type);
    append(&mut file, id::SEGMENT, &segment);
    file
}

/// Its length does not depend on the positions, which in turn depend on it.
fn seek_head(positions: [usize; 3]) -> Vec<u8> {
    let seeks = [id::INFO, id::TRACKS, id::CUES].into_iter().zip(positions).map(|(target, position)| {
        let position = element(id::SEEK_POSITION, &(position as u64).to_be_bytes());
        master(id::SEEK, &[element(id::SEEK_ID, &target.to_be_bytes()), position])
    });
    master(id::SEEK_HEAD, &seeks.collect::<Vec<_>>())
}

fn info(duration_ms: f64) -> Vec<u8> {
    let fields = [
        integer(id::TIMESTAMP_SCALE, NANOSECONDS_PER_MS),
        element(id::DURATION, &duration_ms.to_be_bytes()),
        element(id::MUXING_APP, b"Tomolens"),
        element(id::WRITING_APP, b"Tomolens"),
    ];
    master(id::INFO, &fields)
}

fn tracks(width: u32, height: u32, codec: Codec, rate: u64) -> Vec<u8> {
    let codec_id = match codec {
        Codec::Vp8 => b"V_VP8",
        Codec::Vp9 => b"V_VP9",
    };
    let fields = [
        integer(id::TRACK_NUMBER, TRACK),
        integer(id::TRACK_UID, TRACK),
        integer(id::TRACK_TYPE, VIDEO_TRACK_TYPE),
        integer(id::FLAG_LACING, 0),
        integer(id::DEFAULT_DURATION, 1000 * NANOSECONDS_PER_MS / rate),
        element(id::CODEC_ID, codec_id),
        master(id::VIDEO, &[integer(id::PIXEL_WIDTH, width.into()), integer(id::PIXEL_HEIGHT, height.into())]),
    ];
    element(id::TRACKS, &master(id::TRACK_ENTRY, &fields))
}

/// Each key frame starts a cluster, which a cue points to.
fn clusters_and_cues(frames: &[Frame], rate: u64, clusters_at: usize) -> (Vec<u8>, Vec<u8>) {
    let timed: Vec<(u64, &Frame)> = (0..).map(|index| (index * 1000 + rate / 2) / rate).zip(frames).collect();
    let groups = timed.chunk_by(|_, (_, next)| !next.is_key);
    let (mut clusters, mut cues) = (Vec::new(), Vec::new());
    for run in groups.flat_map(|group| group.chunks(MOST_CLUSTER_SECONDS * rate as usize)) {
        let &[(start_ms, first), ..] = run else { continue };
        if first.is_key {
            cues.push(cue(start_ms, clusters_at + clusters.len()));
        }
        let mut fields = vec![integer(id::TIMESTAMP, start_ms)];
        fields.extend(run.iter().map(|&(time_ms, frame)| block((time_ms - start_ms) as i16, frame)));
        append(&mut clusters, id::CLUSTER, &fields);
    }
    (clusters, master(id::CUES, &cues))
}

fn block(offset_ms: i16, frame: &Frame) -> Vec<u8> {
    let flags = if frame.is_key { KEY_FRAME_FLAG } else { 0 };
    master(id::SIMPLE_BLOCK, &[&variable_integer(TRACK)[..], &offset_ms.to_be_bytes(), &[flags], &frame.bytes])
}

fn cue(time_ms: u64, cluster_at: usize) -> Vec<u8> {
    let place = [integer(id::CUE_TRACK, TRACK), integer(id::CUE_CLUSTER_POSITION, cluster_at as u64)];
    master(id::CUE_POINT, &[integer(id::CUE_TIME, time_ms), master(id::CUE_TRACK_POSITIONS, &place)])
}

fn integer(id: u32, value: u64) -> Vec<u8> {
    element(id, &significant_bytes(value))
}

fn element(id: u32, content: &[u8]) -> Vec<u8> {
    master(id, &[content])
}

fn master(id: u32, parts: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    append(&mut bytes, id, parts);
    bytes
}

fn append(bytes: &mut Vec<u8>, id: u32, parts: &[impl AsRef<[u8]>]) {
    let size: usize = parts.iter().map(|part| part.as_ref().len()).sum();
    bytes.extend(significant_bytes(id.into()));
    bytes.extend(variable_integer(size as u64));
    bytes.reserve(size);
    parts.iter().for_each(|part| bytes.extend_from_slice(part.as_ref()));
}

/// Seven bits to a byte, after a marker bit that tells the length. All ones would mean an unknown size.
fn variable_integer(value: u64) -> Vec<u8> {
    let length = (value + 1).ilog2() / 7 + 1;
    significant_bytes(1 << (7 * length) | value)
}

fn significant_bytes(value: u64) -> Vec<u8> {
    value.to_be_bytes()[(value | 1).leading_zeros() as usize / 8..].to_vec()
}
