//! Round numbers along an axis.

use super::Range;

#[derive(Debug)]
pub struct Tick {
    pub value: f64,
    pub label: String,
}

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
        .map(|value| Tick { value, label: label(value) })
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
    fn ticks_are_round_and_have_room() {
        assert_eq!(labels(0.0, 0.3, 400.0), "0.00 0.05 0.10 0.15 0.20 0.25 0.30");
        assert_eq!(labels(0.0, 0.3, 160.0), "0.0 0.1 0.2 0.3");
        assert_eq!(labels(-5.0, 5.0, 110.0), "−5 0 5");
        assert_eq!(labels(0.0, 2.1e-8, 110.0), "0 1×10⁻⁸ 2×10⁻⁸");
        assert_eq!(labels(1.0e9, 1.2e9, 110.0), "1.0×10⁹ 1.1×10⁹ 1.2×10⁹");
    }
}
