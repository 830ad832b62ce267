//! The adaptive model of JPEG-LS (ITU-T T.87 annex A). A pixel's neighbours are named as there: `a` to the left, `b`
//! above, `c` above left and `d` above right.

use super::NAME;
use crate::import::codec::bits::{Bits, leading};
use crate::import::codec::corrupt;
use crate::import::error::{Error, Result};

/// J of A.7.1.1: a run continues in blocks of two to the power of these.
const RUN_ORDERS: [u32; 32] =
    [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13, 14, 15];

#[derive(Clone, Copy)]
pub struct Parameters {
    max_value: i32,
    /// The error allowed; 0 is lossless.
    near: i32,
    thresholds: [i32; 3],
    /// After this many samples, a context halves its sums.
    reset: i32,
    /// How many different errors there are.
    range: i32,
    error_bits: u32,
    longest_code: u32,
}

impl Parameters {
    /// The presets are MAXVAL, T1, T2, T3 and RESET, each 0 for its default (C.2.4.1.1).
    pub fn new(precision: u32, near: i32, [max_value, t1, t2, t3, reset]: [i32; 5]) -> Option<Self> {
        let or = |preset, default| if preset == 0 { default } else { preset };
        let max_value = or(max_value, (1 << precision) - 1);
        let threshold = |basic: i32, least: i32, per_near: i32, floor: i32| {
            let value = match max_value {
                128.. => (max_value.min(4095) + 128) / 256 * (basic - least) + least + per_near * near,
                _ => least.max(basic / (256 / (max_value + 1)) + per_near * near),
            };
            if (floor..=max_value).contains(&value) { value } else { floor }
        };
        let t1 = or(t1, threshold(3, 2, 3, near + 1));
        let t2 = or(t2, threshold(7, 3, 5, t1));
        let t3 = or(t3, threshold(21, 4, 7, t2));
        let reset = or(reset, 64);
        let range = (max_value + 2 * near) / (2 * near + 1) + 1;
        let bits_for = |largest: i32| 32 - largest.leading_zeros();
        let sample_bits = bits_for(max_value).max(2);
        let (error_bits, longest_code) = (bits_for(range - 1), 2 * (sample_bits + sample_bits.max(8)));
        let is_valid = [near + 1, t1, t2, t3].is_sorted() && near <= max_value / 2 && reset >= 3;
        is_valid.then_some(Self { max_value, near, thresholds: [t1, t2, t3], reset, range, error_bits, longest_code })
    }

    /// A.3.3: the region, from -4 to 4, of a gradient.
    fn region(&self, gradient: i32) -> i8 {
        let [t1, t2, t3] = self.thresholds;
        [self.near + 1, t1, t2, t3].iter().filter(|&&from| gradient.abs() >= from).count() as i8
            * gradient.signum() as i8
    }

    /// Undoes the quantisation and the modulo reduction of an error (A.4.4, A.4.5).
    #[inline]
    fn reconstruct(&self, prediction: i32, error: i32) -> i32 {
        let step = 2 * self.near + 1;
        let value = prediction + error * step;
        let turns = i32::from(value < -self.near) - i32::from(value > self.max_value + self.near);
        (value + turns * self.range * step).min(self.max_value).max(0)
    }
}

/// What was seen in one kind of neighbourhood: A, B, C and N of A.2.1.
#[derive(Clone, Copy)]
struct Context {
    magnitudes: u32,
    /// In the two contexts of run interruptions, Nn: how many errors were negative.
    bias: i32,
    correction: i32,
    count: i32,
}

impl Context {
    /// The least `k` for which `count << k` reaches `magnitudes` (A.5.1).
    #[inline]
    fn golomb_order(&self, magnitudes: u32) -> u32 {
        let count = self.count.cast_unsigned();
        let order = count.leading_zeros().saturating_sub(magnitudes.leading_zeros());
        order + u32::from(count << order < magnitudes)
    }

    /// A.6.1.
    #[inline]
    fn record(&mut self, magnitude: u32, bias: i32, reset: i32) {
        self.magnitudes = self.magnitudes.saturating_add(magnitude);
        self.bias += bias;
        if self.count == reset {
            (self.magnitudes, self.bias, self.count) = (self.magnitudes >> 1, self.bias >> 1, self.count >> 1);
        }
        self.count += 1;
    }

    /// A.6.2.
    #[inline]
    fn cancel_bias(&mut self) {
        let shift = i32::from(self.bias > 0) - i32::from(self.bias <= -self.count);
        self.bias = (self.bias - shift * self.count).max(1 - self.count).min(0);
        self.correction = (self.correction + shift).clamp(-128, 127);
    }
}

pub struct Coder {
    parameters: Parameters,
    bits: Bits,
    /// The region of each gradient from minus to plus the highest threshold.
    regions: Vec<i8>,
    regular: [Context; 365],
    interruptions: [Context; 2],
}

impl Coder {
    pub fn new(parameters: Parameters, bits: Bits) -> Self {
        let magnitudes = ((parameters.range + 32) / 64).max(2).cast_unsigned();
        let fresh = Context { magnitudes, bias: 0, correction: 0, count: 1 };
        let reach = parameters.thresholds[2];
        let regions = (-reach..=reach).map(|gradient| parameters.region(gradient)).collect();
        Self { parameters, bits, regions, regular: [fresh; _], interruptions: [fresh; _] }
    }

    /// Fills `row` between its margins.
    pub fn decode_row<const N: usize>(
        &mut self,
        above: &[[i32; N]],
        row: &mut [[i32; N]],
        run_index: &mut usize,
    ) -> Result<()> {
        let end = row.len() - 1;
        let (mut x, mut a) = (1, row[0]);
        while x < end {
            let [c, b, d] = [above[x - 1], above[x], above[x + 1]];
            let contexts: [i32; N] = std::array::from_fn(|i| {
                81 * self.region(d[i] - b[i]) + 9 * self.region(b[i] - c[i]) + self.region(c[i] - a[i])
            });
            if contexts == [0; N] {
                let length = self.run_length(end - x, run_index)?;
                row[x..x + length].fill(a);
                x += length;
                if x == end {
                    break;
                }
                for (a, &b) in a.iter_mut().zip(&above[x]) {
                    *a = self.interruption(*a, b, N == 1, RUN_ORDERS[*run_index]);
                }
                *run_index = run_index.saturating_sub(1);
            } else {
                for (i, a) in a.iter_mut().enumerate() {
                    // The median of a, b and a + b - c, which follows edges (A.4.1).
                    let prediction = (*a + b[i] - c[i]).max(b[i].min(*a)).min(b[i].max(*a));
                    *a = self.regular(contexts[i], prediction);
                }
            }
            row[x] = a;
            x += 1;
        }
        if self.bits.is_overdrawn() { Err(Error::Cut) } else { Ok(()) }
    }

    #[inline]
    fn region(&self, gradient: i32) -> i32 {
        let reach = self.parameters.thresholds[2];
        self.regions[(gradient.max(-reach).min(reach) + reach) as usize].into()
    }

    /// A.4 to A.6.
    #[inline]
    fn regular(&mut self, signed_context: i32, prediction: i32) -> i32 {
        let parameters = &self.parameters;
        let sign = signed_context >> 31 | 1;
        let context = &mut self.regular[signed_context.unsigned_abs() as usize];
        let prediction = (prediction + sign * context.correction).min(parameters.max_value).max(0);
        let order = context.golomb_order(context.magnitudes);
        let mapped = golomb(&mut self.bits, order, parameters.longest_code, parameters);
        let is_mirrored = order == 0 && parameters.near == 0 && 2 * context.bias <= -context.count;
        let error = (mapped >> 1) ^ -((mapped & 1) ^ i32::from(is_mirrored));
        context.record(error.unsigned_abs(), error * (2 * parameters.near + 1), parameters.reset);
        context.cancel_bias();
        parameters.reconstruct(prediction, sign * error)
    }

    /// A.7.1.
    fn run_length(&mut self, room: usize, run_index: &mut usize) -> Result<usize> {
        let mut length = 0;
        while self.bits.take(1) == 1 {
            length += 1 << RUN_ORDERS[*run_index];
            if length <= room {
                *run_index = (*run_index + 1).min(RUN_ORDERS.len() - 1);
            }
            if length >= room {
                return Ok(room);
            }
        }
        length += self.bits.take(RUN_ORDERS[*run_index]) as usize;
        if length <= room { Ok(length) } else { Err(corrupt(NAME, "a run leaves its row")) }
    }

    /// The sample that ends a run (A.7.2). Channels that are coded together always predict from above (B.3.2).
    fn interruption(&mut self, a: i32, b: i32, is_alone: bool, run_order: u32) -> i32 {
        let parameters = &self.parameters;
        let is_flat = is_alone && (a - b).abs() <= parameters.near;
        let context = &mut self.interruptions[usize::from(is_flat)];
        let extra = if is_flat { context.count.cast_unsigned() / 2 } else { 0 };
        let order = context.golomb_order(context.magnitudes.saturating_add(extra));
        let mapped = golomb(&mut self.bits, order, parameters.longest_code - run_order - 1, parameters);
        let doubled = mapped + i32::from(is_flat);
        let is_negative = (doubled & 1 == 1) == (order != 0 || 2 * context.bias >= context.count);
        let error = (doubled + 1) / 2 * if is_negative { -1 } else { 1 };
        context.record((mapped + 1 - i32::from(is_flat)).cast_unsigned() / 2, (error < 0).into(), parameters.reset);
        match is_flat {
            true => parameters.reconstruct(a, error),
            false => parameters.reconstruct(b, if a > b { -error } else { error }),
        }
    }
}

/// A Golomb code of limited length: a unary high part, then `order` low bits, or an escape and the value (A.5.3).
#[inline]
fn golomb(bits: &mut Bits, order: u32, longest_code: u32, parameters: &Parameters) -> i32 {
    let escape = longest_code.saturating_sub(parameters.error_bits + 1);
    let next = bits.peek();
    let mut high = next.leading_zeros();
    let value = if high < escape && high + order < 31 {
        bits.skip(high + 1 + order);
        u64::from(high << order | leading(next << (high + 1), order))
    } else {
        high = 0;
        while bits.take(1) == 0 && high < escape {
            high += 1;
        }
        match high < escape {
            true => u64::from(high) << order | u64::from(bits.take(order)),
            false => u64::from(bits.take(parameters.error_bits)) + 1,
        }
    };
    // Only a damaged stream holds more, which would overflow the sums.
    value.min(2 * parameters.range as u64) as i32
}
