//! Numbers for people to read.

/// `value` to six significant digits, in exponent form if it is very large or small.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    exact_number(rounded)
}

/// The shortest text that reads back as `value`.
pub fn exact_number<T: Into<f64> + Copy + std::fmt::Display + std::fmt::LowerExp>(
    value: T,
) -> String {
    let size = value.into().abs();
    if size == 0.0 || (1e-4..1e7).contains(&size) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// A size in memory.
pub fn bytes(count: u64) -> String {
    let prefixes = ["Ki", "Mi", "Gi", "Ti", "Pi", "Ei"];
    match count.max(1).ilog(1024) as usize {
        0 => format!("{count} B"),
        power => {
            format!("{:.2} {}B", count as f64 / 1024f64.powi(power as i32), prefixes[power - 1])
        }
    }
}

/// `text` as a field of a CSV file.
pub fn csv_field(text: &str) -> String {
    if text.contains([',', '"', ';', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}
