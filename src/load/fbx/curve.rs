//! One animated number: its keys, as FBX 6 and FBX 7 store them, and its value at any time.

use super::tree::Record;
use crate::Result;
use crate::error::bail;

/// A key's flags in FBX 7.
const CONSTANT: u32 = 0x2;
const CUBIC: u32 = 0x8;
const NEXT_VALUE: u32 = 0x100;
const TCB: u32 = 0x200;
const GIVEN_SLOPES: u32 = 0x400;
const FLAT_BESIDE_EQUALS: u32 = 0x1000;
const IGNORES_TIMES: u32 = 0x2000;
const NO_OVERSHOOT: u32 = 0x4000;
const WEIGHTED: [u32; 2] = [0x100_0000, 0x200_0000];

const THIRD: f64 = 1.0 / 3.0;

/// A key, and the span from it to the next.
#[derive(Clone, Copy)]
struct Key {
    time: f64,
    value: f64,
    flags: u32,
    /// At the span's start and end, for each second.
    slopes: [f64; 2],
    /// How far into the span its Bézier handles reach.
    weights: [f64; 2],
    /// Of a key with tension, continuity and bias.
    bias: f64,
}

#[derive(Default)]
pub(super) struct Curve {
    keys: Vec<Key>,
    /// Its value if it has no keys.
    pub default: Option<f64>,
    /// Before the first key and after the last: the letter of what it does there, and how often.
    beyond: [(u8, f64); 2],
}

impl Key {
    fn new(time: f64, value: f64, flags: u32) -> Self {
        Self { time, value, flags, slopes: [0.0; 2], weights: [THIRD; 2], bias: 0.0 }
    }
}

impl Curve {
    /// From an `AnimationCurve`, with so many `ticks` in a second. Text may spell floats as their bits.
    pub fn of_object(record: &Record, ticks: f64, has_bits: bool) -> Result<Self> {
        let [times, values, flags, details, runs] =
            ["KeyTime", "KeyValueFloat", "KeyAttrFlags", "KeyAttrDataFloat", "KeyAttrRefCount"]
                .map(|it| record.numbers_of(it));
        let (flags, details, runs) = (flags?, details?, runs?);
        let float = |it: f64| if has_bits { f32::from_bits(it as i64 as u32) } else { it as f32 };
        let kinds = flags.iter().zip(details.as_chunks::<4>().0).zip(&runs);
        let mut kinds = kinds.flat_map(|(kind, run)| std::iter::repeat_n(kind, *run as usize));
        let keys = times?.into_iter().zip(values?).map(|(time, value)| {
            let (flags, details) = kinds.next().unwrap_or((&0.0, &[0.0; 4]));
            let mut key = Key::new(time / ticks, value, *flags as i64 as u32);
            key.slopes = [details[0], details[1]].map(|it| float(it).into());
            key.bias = float(details[2]).into();
            // Two numbers of ten-thousandths share the bits of one float.
            for side in (0..2).filter(|it| key.flags & WEIGHTED[*it] != 0) {
                key.weights[side] =
                    f64::from((float(details[2]).to_bits() >> (16 * side)) as u16) / 1e4;
            }
            key
        });
        Self::new(record, keys.collect())
    }

    /// From a `Channel` of a take, where each key has letters that say which numbers follow.
    pub fn of_channel(record: &Record, ticks: f64) -> Result<Self> {
        let (mut numbers, mut keys) = (record.numbers_of("Key")?.into_iter(), Vec::new());
        let version = record.number_of("KeyVer").unwrap_or(4005.0);
        while let (Some(time), Some(value)) = (numbers.next(), numbers.next()) {
            let mut next = || numbers.next().unwrap_or(0.0);
            let mut key = Key::new(time / ticks, value, 0);
            match next() as u8 {
                b'L' => {}
                b'C' if version > 4003.0 && next() as u8 == b'n' => {
                    key.flags = CONSTANT | NEXT_VALUE
                }
                b'C' => key.flags = CONSTANT,
                b'U' => read_tangents(&mut key, version, next)?,
                other => bail!("{} is not a kind of key", other.escape_ascii()),
            }
            keys.push(key);
        }
        Self::new(record, keys)
    }

    fn new(record: &Record, mut keys: Vec<Key>) -> Result<Self> {
        if !keys.iter().all(|it| (it.time + it.value).is_finite())
            || !keys.is_sorted_by_key(|it| it.time)
        {
            bail!("its keys must be finite numbers, and in order");
        }
        (0..keys.len()).for_each(|at| settle_slopes(&mut keys, at));
        let beyond = ["Pre-Extrapolation", "Post-Extrapolation"].map(|name| {
            let number = |field: &str| record.child(name)?.number_of(field);
            let times = number("Repetition").filter(|it| *it >= 0.0).unwrap_or(f64::INFINITY);
            (number("Type").unwrap_or(0.0) as u8, times)
        });
        Ok(Self { keys, default: record.number_of("Default"), beyond })
    }

    pub fn varies(&self) -> bool {
        self.keys.windows(2).any(|it| it[0].value != it[1].value || it[0].slopes != [0.0; 2])
    }

    /// The times between which it does not jump or turn sharply. The least and the greatest number stand for all that
    /// lies beyond its keys, if it changes there.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        const INSTANT: f64 = 1e-5;
        let jumps = self
            .keys
            .windows(2)
            .filter(|it| it[0].flags & CONSTANT != 0 && it[0].value != it[1].value);
        let jumps = jumps.map(|it| {
            if it[0].flags & NEXT_VALUE != 0 { it[0].time + INSTANT } else { it[1].time - INSTANT }
        });
        let ends =
            self.beyond.iter().zip([f64::MIN, f64::MAX]).filter(|it| b"RMAK".contains(&it.0.0));
        self.keys.iter().map(|it| it.time).chain(jumps).chain(ends.map(|it| it.1))
    }

    pub fn at(&self, time: f64) -> Option<f64> {
        let [first, .., last] = self.keys[..] else {
            return self.keys.first().map(|it| it.value).or(self.default);
        };
        let (length, is_after) = (last.time - first.time, time > last.time);
        let (kind, times) = self.beyond[usize::from(is_after)];
        if (first.time..=last.time).contains(&time) || length == 0.0 {
            return Some(self.within(time));
        }
        let rounds = ((time - first.time) / length).floor().clamp(-times, times);
        let into = (time - first.time - rounds * length).clamp(0.0, length);
        Some(match kind {
            b'M' if rounds % 2.0 != 0.0 => self.within(last.time - into),
            b'R' | b'M' => self.within(first.time + into),
            b'A' => self.within(first.time + into) + rounds * (last.value - first.value),
            b'K' if is_after => {
                last.value + (time - last.time) * self.keys[self.keys.len() - 2].slopes[1]
            }
            b'K' => first.value + (time - first.time) * first.slopes[0],
            _ => self.within(time),
        })
    }

    fn within(&self, time: f64) -> f64 {
        // A frame's time and its key's are worked out in different ways, and may differ in the last bit.
        let next = self.keys.partition_point(|it| it.time <= time + 1e-9);
        let from = self.keys[next.saturating_sub(1)];
        let Some(to) = self.keys.get(next).filter(|_| time > from.time + 1e-9) else {
            return from.value;
        };
        let (span, [lead, lag]) = (to.time - from.time, from.weights);
        let share = (time - from.time) / span;
        match from.flags {
            flags if flags & CONSTANT != 0 => {
                if flags & NEXT_VALUE != 0 {
                    to.value
                } else {
                    from.value
                }
            }
            flags if flags & CUBIC != 0 => {
                let t = if from.weights == [THIRD; 2] {
                    share
                } else {
                    solve([0.0, lead, 1.0 - lag, 1.0], share)
                };
                let [leaving, arriving] =
                    [from.slopes[0] * lead * span, from.slopes[1] * lag * span];
                bezier([from.value, from.value + leaving, to.value - arriving, to.value], t)
            }
            _ => from.value + (to.value - from.value) * share,
        }
    }
}

fn read_tangents(key: &mut Key, version: f64, mut next: impl FnMut() -> f64) -> Result<()> {
    let (mode, is_new) = (next() as u8, usize::from(version > 4004.0));
    // How many numbers follow that are of no use here, and how many groups of weights.
    let (skipped, groups) = match mode {
        b's' | b'b' => (0, usize::from(version != 4003.0)),
        b'a' => (0, is_new),
        b'p' | b'q' => (2, 1 + is_new),
        b't' => (3, 0),
        b'd' => (1, 1),
        other => bail!("{} is not a kind of tangent", other.escape_ascii()),
    };
    key.flags = CUBIC | IGNORES_TIMES | NO_OVERSHOOT;
    if b"sb".contains(&mode) {
        (key.flags, key.slopes) = (CUBIC | GIVEN_SLOPES, [next(), next()]);
    }
    (0..skipped).for_each(|_| _ = next());
    for _ in 0..groups {
        match next() as u8 {
            b'a' => key.weights = [next(), next()],
            b'r' => key.weights[0] = next(),
            b'l' => key.weights[1] = next(),
            _ => {}
        }
    }
    Ok(())
}

/// Works out the slopes at a key that leaves them to its neighbours. Until then they hold its settings.
fn settle_slopes(keys: &mut [Key], at: usize) {
    let (key, before, after) = (keys[at], at.checked_sub(1).map(|it| keys[it]), keys.get(at + 1));
    let chords = [before.and_then(|it| chord(&it, &key)), after.and_then(|it| chord(&key, it))];
    let [arriving, leaving] = chords.map(Option::unwrap_or_default);
    let curved = before.filter(|it| it.flags & (CUBIC | CONSTANT) == CUBIC);
    let slopes = if key.flags & (CUBIC | CONSTANT) != CUBIC {
        keys[at].slopes = [if key.flags & CONSTANT == 0 { leaving } else { 0.0 }; 2];
        return;
    } else if key.flags & TCB != 0 {
        // Kochanek and Bartels, 1984.
        let ([tension, continuity], bias) = (key.slopes, key.bias);
        let share = (1.0 - tension) / if chords.contains(&None) { 1.0 } else { 2.0 };
        keys[at].slopes[1] = 0.0;
        [-continuity, continuity].map(|it| {
            share * ((1.0 + bias) * (1.0 + it) * arriving + (1.0 - bias) * (1.0 - it) * leaving)
        })
    } else if key.flags & GIVEN_SLOPES != 0 {
        return;
    } else if key.flags & FLAT_BESIDE_EQUALS != 0 && chords.contains(&Some(0.0)) {
        [0.0; 2]
    } else if let (Some(before), Some(after), false) = (before, after, chords.contains(&None)) {
        let leans = [-curved.map_or(0.0, |it| it.slopes[1]), key.slopes[0]];
        leans.map(|it| slope_between([&before, &key, after], [arriving, leaving], it / 100.0))
    } else {
        [if key.flags & NO_OVERSHOOT != 0 { 0.0 } else { arriving + leaving }; 2]
    };
    keys[at].slopes[0] = slopes[1];
    if curved.is_some() {
        keys[at - 1].slopes[1] = slopes[0];
    }
}

fn chord(from: &Key, to: &Key) -> Option<f64> {
    (to.time > from.time).then(|| (to.value - from.value) / (to.time - from.time))
}

/// At the middle one of three keys. A `lean` of 1 gives the chord that leaves it, and -1 the other.
fn slope_between([before, key, after]: [&Key; 3], [arriving, leaving]: [f64; 2], lean: f64) -> f64 {
    let mean = (arriving + leaving) / 2.0;
    let slope = match key.flags & IGNORES_TIMES {
        0 => mean + (leaving - mean) * lean,
        _ => chord(before, after).unwrap_or(0.0),
    };
    // No handle may reach past the neighbour's value.
    let room = (arriving / before.weights[1] * slope.signum())
        .min(leaving / key.weights[0] * slope.signum());
    if key.flags & NO_OVERSHOOT != 0 {
        slope.abs().min(room.max(0.0)).copysign(slope)
    } else {
        slope
    }
}

fn bezier([a, b, c, d]: [f64; 4], t: f64) -> f64 {
    let rest = 1.0 - t;
    rest * rest * (rest * a + 3.0 * t * b) + t * t * (3.0 * rest * c + t * d)
}

/// Where a rising Bézier curve has the value `wanted`, by halving.
fn solve(curve: [f64; 4], wanted: f64) -> f64 {
    let halve = |[low, high]: [f64; 2], _| {
        let middle = (low + high) / 2.0;
        if bezier(curve, middle) < wanted { [middle, high] } else { [low, middle] }
    };
    (0..40).fold([0.0, 1.0], halve)[0]
}
