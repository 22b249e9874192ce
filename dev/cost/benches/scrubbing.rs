//! Looks for a text whose scrubbing takes more than linear time.
//!
//! Each text repeats up to three of the marks that scrubbing reads, with each of a few endings. It
//! is scrubbed at two lengths, and linear time gives the ratio of those.

use std::hint::black_box;
use std::time::{Duration, Instant};

use wrap_error::Error;

/// The longer is about the most that is read of any text.
const LENGTHS: [usize; 2] = [4096, 16 * 1024];

#[rustfmt::skip]
const MARKS: [&str; 37] = [
    "", "a", " ", "://", ":", "@", "/", "?", "&", "=", ";", "\"", "'", "\\", "{", "(", "pwd=", "pwd:",
    "bearer ", "cannot_be_a_base:", "username:", "query:", "pwd: invalid type:", "`", "key:",
    "Validation error:", "value:", "Cookie {", "headers: [", ",", " --pwd ", "(pwd)=(", "`pwd` value", "other:",
    "Authorization: K ", "cookie=", "a=1; ",
];
const ENDINGS: [&str; 2] = [" @?=b", "@h/?=b"];

fn main() {
    let mut units = vec![String::new()];
    for _ in 0..3 {
        units = units
            .iter()
            .flat_map(|unit| MARKS.map(|mark| format!("{unit}{mark}")))
            .collect();
    }
    units.sort();
    units.dedup();
    let texts = units[1..]
        .iter()
        .flat_map(|unit| ENDINGS.map(|ending| (unit.as_str(), ending)));

    // One run finds the suspects, and the fastest of many more is their figure.
    let mut suspects: Vec<_> = texts
        .map(|text| (fastest(text, LENGTHS[1], 2), text))
        .collect();
    suspects.sort_by(|a, b| b.cmp(a));
    println!("the slowest of {} texts:", suspects.len());
    for (_, text) in suspects.into_iter().take(8) {
        let [short, long] = LENGTHS.map(|length| fastest(text, length, 50));
        let ratio = long.div_duration_f64(short);
        println!(
            "{:<40}{:>8} µs, {ratio:.1} times a quarter of it",
            format!("{text:?}"),
            long.as_micros()
        );
    }
}

fn fastest((unit, ending): (&str, &str), length: usize, runs: usize) -> Duration {
    let error = Error::new(unit.repeat((length - ending.len()) / unit.len()) + ending);
    let time = |_| {
        let start = Instant::now();
        black_box(error.redacted());
        start.elapsed()
    };
    (0..runs).map(time).min().unwrap()
}
