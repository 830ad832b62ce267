//! JPEG-LS (ITU-T T.87), lossless and near-lossless, grey and colour: its parameters and the order of its samples.

mod coder;

use self::coder::{Coder, Parameters};
use super::bits::{Bits, Stuffing};
use super::markers::{FrameHeader, ScanHeader};
use super::{corrupt, markers};
use crate::import::error::{Error, Result};

const NAME: &str = "JPEG-LS";

pub fn decode(mut stream: &[u8], frame: &FrameHeader) -> Result<Vec<u16>> {
    // No row is shorter than a bit.
    if stream.len() < frame.size[1] / 8 {
        return Err(Error::Cut);
    }
    let mut samples = vec![0; frame.sample_count()];
    let mut pending: Vec<_> = (0..frame.components.len()).collect();
    let mut presets = [0; 5];
    while !pending.is_empty() {
        match markers::next_segment(&mut stream)? {
            (markers::JPEG_LS_PRESETS, [1, words @ ..]) => {
                let words = words.as_chunks().0.iter().map(|&word| i32::from(u16::from_be_bytes(word)));
                presets.iter_mut().zip(words).for_each(|(preset, word)| *preset = word);
            }
            (markers::RESTART_INTERVAL, interval) if interval.iter().any(|&byte| byte != 0) => {
                return Err(Error::unsupported("JPEG-LS with restart markers"));
            }
            (markers::APPLICATION_8, [b'm', b'r', b'f', b'x', 1..=u8::MAX]) => {
                return Err(Error::unsupported("JPEG-LS with a private colour transformation"));
            }
            (markers::START_OF_SCAN, parameters) => {
                let scan = frame.scan(parameters, &mut pending)?;
                if scan.point_transform != 0 || scan.channels.iter().any(|&(_, table)| table != 0) {
                    return Err(Error::unsupported("JPEG-LS with a point transform or a mapping table"));
                }
                let parameters = Parameters::new(frame.precision, scan.parameters[0].into(), presets);
                let parameters = parameters.ok_or_else(|| corrupt(NAME, "bad coding parameters"))?;
                let coder = Coder::new(parameters, Bits::until_marker(&mut stream, Stuffing::Bit));
                match (scan.parameters[1], scan.channels.len()) {
                    (2, 3) => decode_scan::<3>(coder, frame, &scan, &mut samples)?,
                    (_, 1) | (1, _) => decode_scan::<1>(coder, frame, &scan, &mut samples)?,
                    _ => return Err(corrupt(NAME, "bad interleaving")),
                }
            }
            _ => {}
        }
    }
    Ok(samples)
}

/// Two rows of `N` channels that are coded together, with a pixel of margin at each end (A.2.1).
#[derive(Clone)]
struct Rows<const N: usize> {
    above: Vec<[i32; N]>,
    current: Vec<[i32; N]>,
    run_index: usize,
}

/// The scan's channels take turns row by row, `N` at a time (annex B).
fn decode_scan<const N: usize>(
    mut coder: Coder,
    frame: &FrameHeader,
    scan: &ScanHeader,
    samples: &mut [u16],
) -> Result<()> {
    let (columns, all_channels) = (frame.size[0], frame.components.len());
    let blank = Rows { above: vec![[0; N]; columns + 2], current: vec![[0; N]; columns + 2], run_index: 0 };
    let mut turns: Vec<_> = scan.channels.as_chunks::<N>().0.iter().map(|channels| (channels, blank.clone())).collect();
    for target in samples.chunks_exact_mut(columns * all_channels) {
        for (channels, rows) in &mut turns {
            std::mem::swap(&mut rows.above, &mut rows.current);
            rows.above[columns + 1] = rows.above[columns];
            rows.current[0] = rows.above[1];
            coder.decode_row(&rows.above, &mut rows.current, &mut rows.run_index)?;
            for (target, pixel) in target.chunks_exact_mut(all_channels).zip(&rows.current[1..]) {
                channels.iter().zip(pixel).for_each(|(&(channel, _), &sample)| target[channel] = sample as u16);
            }
        }
    }
    Ok(())
}
