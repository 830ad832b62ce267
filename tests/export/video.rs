use tomolens::export::webm::{Codec, Frame, mux};

const SEGMENT: u64 = 0x1853_8067;
const CLUSTER: u64 = 0x1f43_b675;

fn integer(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The ID and content of each element, which must fill `bytes` exactly.
fn elements(mut bytes: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    std::iter::from_fn(move || {
        let (id, rest) = bytes.split_at(bytes.first()?.leading_zeros() as usize + 1);
        let (size, rest) = rest.split_at(rest[0].leading_zeros() as usize + 1);
        let unknown = (1 << (7 * size.len())) - 1;
        assert_ne!(integer(size) & unknown, unknown);
        let content;
        (content, bytes) = rest.split_at((integer(size) & unknown) as usize);
        Some((integer(id), content))
    })
}

fn all(bytes: &[u8], id: u64) -> impl Iterator<Item = &[u8]> {
    elements(bytes).filter(move |element| element.0 == id).map(|element| element.1)
}

fn find<'a>(bytes: &'a [u8], path: &[u64]) -> &'a [u8] {
    path.iter().fold(bytes, |bytes, &id| all(bytes, id).next().unwrap())
}

/// Their sizes pass 127, where the length of a size changes.
fn frames(count: usize, key_every: usize) -> Vec<Frame> {
    (0..count).map(|index| Frame { bytes: vec![index as u8; 100 + index], is_key: index % key_every == 0 }).collect()
}

#[test]
fn the_header_describes_the_video() {
    let file = mux(640, 362, Codec::Vp9, 30, &frames(75, 30));
    assert_eq!(find(&file, &[0x1a45_dfa3, 0x4282]), b"webm");
    assert_eq!(find(&file, &[SEGMENT, 0x1549_a966, 0x4489]), 2500f64.to_be_bytes());
    let track = find(&file, &[SEGMENT, 0x1654_ae6b, 0xae]);
    assert_eq!(find(track, &[0x86]), b"V_VP9");
    assert_eq!([0xb0, 0xba].map(|side| integer(find(track, &[0xe0, side]))), [640, 362]);
}

#[test]
fn frames_keep_their_bytes_and_times_however_rare_the_key_frames() {
    for key_every in [1, 7, 1000] {
        let frames = frames(200, key_every);
        let file = mux(4, 2, Codec::Vp8, 2, &frames);
        let blocks = all(find(&file, &[SEGMENT]), CLUSTER).flat_map(|cluster| {
            all(cluster, 0xa3).map(|block| {
                let time_ms = integer(find(cluster, &[0xe7])) as i64 + i64::from(integer(&block[1..3]) as i16);
                (time_ms, Frame { bytes: block[4..].to_vec(), is_key: block[3] == 0x80 })
            })
        });
        assert!(blocks.eq((0..).step_by(500).zip(frames)));
    }
}

#[test]
fn seeks_and_cues_point_at_their_targets() {
    let file = mux(4, 2, Codec::Vp8, 30, &frames(75, 30));
    let segment = find(&file, &[SEGMENT]);
    let element_at = |position: &[u8]| elements(&segment[integer(position) as usize..]).next().unwrap();
    for seek in all(find(segment, &[0x114d_9b74]), 0x4dbb) {
        assert_eq!(element_at(find(seek, &[0x53ac])).0, integer(find(seek, &[0x53ab])));
    }
    let cues = all(find(segment, &[0x1c53_bb6b]), 0xbb).map(|cue| {
        let (id, cluster) = element_at(find(cue, &[0xb7, 0xf1]));
        (integer(find(cue, &[0xb3])), id, integer(find(cluster, &[0xe7])))
    });
    assert!(cues.eq([0, 1000, 2000].map(|time_ms| (time_ms, CLUSTER, time_ms))));
}
