//! Captures backtraces, and formats a panic's backtrace for the log.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::env;
use std::sync::{Arc, LazyLock};

use crate::text::Filter;

const MAX_PRINTED_FRAMES: usize = 64;

/// The frame that marks the start of std's short backtrace. The frames before this marker belong to
/// the panic hook.
const END_OF_HOOK: &str = "__rust_end_short_backtrace";

/// Whether std's panic hook would print a backtrace. Only `RUST_BACKTRACE` decides that, and
/// `RUST_LIB_BACKTRACE` is ignored.
pub(super) static PANICS_WANT_BACKTRACES: LazyLock<bool> =
    LazyLock::new(|| env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0"));

/// Captures a backtrace, if `RUST_LIB_BACKTRACE` or else `RUST_BACKTRACE` enables backtraces.
pub(crate) fn capture_backtrace() -> Option<Arc<Backtrace>> {
    let backtrace = Backtrace::capture();
    (backtrace.status() == BacktraceStatus::Captured).then(|| Arc::new(backtrace))
}

/// Captures a backtrace, if either `RUST_BACKTRACE` or `RUST_LIB_BACKTRACE` enables backtraces.
pub(super) fn capture_for_panic() -> Option<Arc<Backtrace>> {
    if *PANICS_WANT_BACKTRACES {
        Some(Arc::new(Backtrace::force_capture()))
    } else {
        capture_backtrace()
    }
}

/// Resolves a panic's backtrace, and formats the frames as
/// `shop::total at src/cart.rs:7:5; shop::main at ..`.
pub(super) fn on_one_line(backtrace: &Backtrace, filter: Filter<'_>) -> String {
    let mut frames: Vec<String> = Vec::new();
    // std prints a frame as `  3: shop::total`, and the location on the next line as `at src/..`.
    for line in backtrace.to_string().lines().map(str::trim) {
        match (line.starts_with("at "), frames.last_mut()) {
            (true, Some(frame)) => frame.extend([" ", line]),
            _ => frames.push(line.split_once(": ").map_or(line, |(_, name)| name).into()),
        }
    }
    let hook = frames.iter().position(|frame| frame.contains(END_OF_HOOK));
    let shown = frames.iter().skip(hook.map_or(0, |last| last + 1));
    let shown = shown.take(MAX_PRINTED_FRAMES);
    let cleaned: Vec<_> = shown.map(|frame| filter.clean_trusted(frame)).collect();
    cleaned.join("; ")
}
