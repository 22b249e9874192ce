use std::fmt;
use std::sync::Arc;

use tracing_error::{SpanTrace, SpanTraceStatus};

use crate::catch::contain;
use crate::text::Printed;

/// The `tracing` spans that were open at the time of capture. Holding this value keeps the spans
/// open, so print and drop the value soon.
///
/// The trace is boxed, since the future of each `#[wrap_error]` function holds an `OpenSpans`.
#[derive(Default)]
pub(crate) struct OpenSpans(Option<Box<SpanTrace>>);

impl OpenSpans {
    pub(crate) fn capture() -> Self {
        let spans = contain("the tracing subscriber", SpanTrace::capture);
        let spans = spans.filter(|spans| spans.status() == SpanTraceStatus::CAPTURED);
        Self(spans.map(Box::new))
    }

    /// Returns `self`, or captures the current spans if `self` has none.
    pub(crate) fn or_current(self) -> Self {
        self.0.map_or_else(Self::capture, |spans| Self(Some(spans)))
    }

    /// Prints the spans, innermost first: `load{id=7}; request{user="ann"}`. Returns `None` if
    /// there are no spans, or the subscriber has no `ErrorLayer`.
    pub(crate) fn print(&self) -> Option<Arc<str>> {
        self.0.as_ref()?;
        let printed = contain("the tracing subscriber", || Printed::of(self))?;
        (!printed.text.is_empty()).then(|| printed.text.into())
    }
}

impl fmt::Display for OpenSpans {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut result, mut separator) = (Ok(()), "");
        if let Some(spans) = &self.0 {
            spans.with_spans(|span, fields| {
                result = write!(f, "{separator}{}", span.name());
                if result.is_ok() && !fields.is_empty() {
                    result = write_without_colors(f, fields);
                }
                separator = "; ";
                result.is_ok()
            });
        }
        result
    }
}

/// Writes a span's fields in braces, without ANSI colour codes.
///
/// `ErrorLayer` shares the formatted fields with any `fmt` layer. The `fmt` layer's colour codes
/// would come between a secret name and the `=`, so that scrubbing would miss the value.
fn write_without_colors(f: &mut fmt::Formatter<'_>, fields: &str) -> fmt::Result {
    let mut pieces = fields.split("\u{1b}[");
    write!(f, "{{{}", pieces.next().unwrap_or_default())?;
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        f.write_str(rest.strip_prefix('m').unwrap_or(piece))?;
    }
    f.write_str("}")
}
