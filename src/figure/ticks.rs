//! Round numbers along an axis.

use crate::data::range::Range;

#[derive(Debug)]
pub struct Tick {
    pub value: f64,
    pub label: String,
    is_minor: bool,
}

impl Tick {
    pub fn length(&self, full: f64) -> f64 {
        if self.is_minor { full / 2.0 } else { full }
    }
}

/// A logarithmic axis over less than this many decades has the round numbers of a linear one.
const FEWEST_DECADES: f64 = 0.75;

/// As many ticks as fit an axis of `length`, when a label takes up `extent(label)` of it.
pub fn ticks(range: Range, length: f64, extent: impl Fn(&str) -> f64) -> Vec<Tick> {
    const MOST_TICKS: f64 = 9.0;
    let finest = (range.width() / MOST_TICKS).log10().floor() as i32;
    let steps =
        (finest..finest + 3).flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| (digit, decade)));
    let mut chosen = Vec::new();
    for (digit, decade) in steps {
        let step = digit * 10f64.powi(decade);
        if range.width() / step > MOST_TICKS {
            continue;
        }
        let candidate = multiples(range, step, decade);
        if candidate.is_empty() {
            break;
        }
        chosen = candidate;
        if chosen.iter().all(|tick| extent(&tick.label) <= length * step / range.width()) {
            return chosen;
        }
    }
    chosen.truncate(1);
    chosen
}

/// The same for a `range` of decimal logarithms: 1, 2 and 5 in each decade, or fewer.
pub fn logarithmic_ticks(range: Range, length: f64, extent: impl Fn(&str) -> f64) -> Vec<Tick> {
    if range.width() < FEWEST_DECADES {
        let values = Range::from([10f64.powf(range.low), 10f64.powf(range.high)]);
        // They stand closest at the top.
        let even_length = length * values.width() / (values.high * range.width() * 10f64.ln());
        let ticks = ticks(values, even_length, extent).into_iter();
        return ticks.map(|tick| Tick { value: tick.value.log10(), ..tick }).collect();
    }
    let spaced = |digits: &[u8], stride: i32| {
        let decades = (range.low.floor() as i32..=range.high.floor() as i32)
            .filter(|decade| decade % stride == 0);
        let tick = |decade: i32, digit: u8| Tick {
            value: f64::from(decade) + f64::from(digit).log10(),
            label: match digit {
                1 => format!("10{}", superscript(decade)),
                _ => format!("{digit}\u{d7}10{}", superscript(decade)),
            },
            is_minor: false,
        };
        let all = decades.flat_map(|decade| digits.iter().map(move |&digit| tick(decade, digit)));
        all.filter(|tick| (range.low..=range.high).contains(&tick.value)).collect::<Vec<_>>()
    };
    let fit = |ticks: &Vec<Tick>| {
        ticks.windows(2).all(|pair| {
            extent(&pair[0].label).max(extent(&pair[1].label))
                <= length * (pair[1].value - pair[0].value) / range.width()
        })
    };
    let candidates =
        std::iter::once(spaced(&[1, 2, 5], 1)).chain((1..).map(|stride| spaced(&[1], stride)));
    candidates.into_iter().find(fit).unwrap_or_default()
}

/// Without labels: each digit of each decade, where there is room, or else each decade.
pub fn minor_ticks(range: Range, length: f64) -> Vec<Tick> {
    let digits = match length / range.width() {
        _ if range.width() < FEWEST_DECADES => 0,
        40.0.. => 9,
        4.0.. => 1,
        _ => 0,
    };
    let decades = range.low.floor() as i32..=range.high.floor() as i32;
    decades
        .flat_map(|decade| {
            (1..=digits).map(move |digit| f64::from(decade) + f64::from(digit).log10())
        })
        .filter(|value| (range.low..=range.high).contains(value))
        .map(|value| Tick { value, label: String::new(), is_minor: true })
        .collect()
}

fn multiples(range: Range, step: f64, decade: i32) -> Vec<Tick> {
    let (first, last) =
        ((range.low / step - 1e-9).ceil() as i64, (range.high / step + 1e-9).floor() as i64);
    let largest = first.abs().max(last.abs()).max(1) as f64 * step;
    let magnitude = (largest.log10() + 1e-9).floor() as i32;
    let exponent = if (-3..5).contains(&magnitude) { 0 } else { magnitude };
    let label = |value: f64| {
        let digits =
            format!("{:.*}", (exponent - decade).max(0) as usize, value / 10f64.powi(exponent));
        match exponent {
            0 => digits,
            _ if value == 0.0 => "0".to_owned(),
            _ => format!("{digits}\u{d7}10{}", superscript(exponent)),
        }
        .replace('-', "\u{2212}")
    };
    (first..=last)
        .map(|k| k as f64 * step)
        .map(|value| Tick { value, label: label(value), is_minor: false })
        .collect()
}

fn superscript(number: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    number
        .to_string()
        .chars()
        .map(|c| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]))
        .collect()
}

#[cfg(test)]
mod tests {
    fn labels(low: f64, high: f64, length: f64) -> String {
        let ticks = super::ticks([low, high].into(), length, |_| 50.0);
        ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn logarithmic_ticks_thin_out_as_the_range_grows() {
        let labels = |low, high| {
            let ticks = super::logarithmic_ticks([low, high].into(), 300.0, |_| 50.0);
            ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels(-3.1, -2.2), "10⁻³ 2×10⁻³ 5×10⁻³");
        assert_eq!(labels(0.01, 0.16), "1.1 1.2 1.3 1.4");
        assert_eq!(labels(-2.5, 1.2), "10⁻² 10⁻¹ 10⁰ 10¹");
        assert_eq!(labels(-12.5, -2.0), "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻²");
    }

    #[test]
    fn ticks_are_round_and_have_room() {
        assert_eq!(labels(0.0, 0.3, 400.0), "0.00 0.05 0.10 0.15 0.20 0.25 0.30");
        assert_eq!(labels(0.0, 0.3, 160.0), "0.0 0.1 0.2 0.3");
        assert_eq!(labels(-5.0, 5.0, 110.0), "−5 0 5");
        assert_eq!(labels(0.0, 2.1e-8, 110.0), "0 1×10⁻⁸ 2×10⁻⁸");
        assert_eq!(labels(1.0e9, 1.2e9, 110.0), "1.0×10⁹ 1.1×10⁹ 1.2×10⁹");
    }
}
