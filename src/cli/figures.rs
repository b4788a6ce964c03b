//! Numbers for a person to read.

use std::fmt::Display;

/// Such as `1,048,576`.
pub fn grouped(integer: impl Display) -> String {
    let mut text = integer.to_string();
    for position in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(position, ',');
    }
    text
}

/// Such as `1 rewrite` and `1,024 rewrites`.
pub fn counted(count: u64, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(count))
}

/// About three digits, such as `7.50`, `42.0` and `1,024`.
pub fn rounded(number: f64) -> String {
    match number {
        ..9.995 => format!("{number:.2}"),
        ..99.95 => format!("{number:.1}"),
        _ => grouped(format_args!("{number:.0}")),
    }
}

/// Such as `12.5 µs` and `3.20 s`.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.001 => format!("{} µs", rounded(seconds * 1e6)),
        ..1.0 => format!("{} ms", rounded(seconds * 1e3)),
        _ => format!("{} s", rounded(seconds)),
    }
}

/// Such as `250`, `1.5 k` and `387 M`.
pub fn scaled(number: f64) -> String {
    let (divisor, prefix) = match number {
        ..1e3 => (1.0, ""),
        ..1e6 => (1e3, " k"),
        ..1e9 => (1e6, " M"),
        ..1e12 => (1e9, " G"),
        _ => (1e12, " T"),
    };
    let digits = rounded(number / divisor);
    if digits.contains('.') {
        digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned()
            + prefix
    } else {
        digits + prefix
    }
}

#[cfg(test)]
mod tests {
    use super::{counted, duration, grouped, scaled};

    #[test]
    fn figures_read_well() {
        assert_eq!(
            [0, 999, 1000, 123_456_789].map(grouped),
            ["0", "999", "1,000", "123,456,789"]
        );
        assert_eq!([1, 2].map(|n| counted(n, "sweep")), ["1 sweep", "2 sweeps"]);
        assert_eq!(
            [12.5e-6, 0.25, 4000.0].map(duration),
            ["12.5 µs", "250 ms", "4,000 s"]
        );
        assert_eq!(
            [0.0, 10.0, 1500.0, 2e8].map(scaled),
            ["0", "10", "1.5 k", "200 M"]
        );
    }
}
