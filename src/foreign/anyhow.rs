use std::backtrace::{Backtrace, BacktraceStatus};

pub(crate) type Report = anyhow::Error;

/// The first field of the private error that `context` makes.
pub(super) const CONTEXT_FIELD: &str = "context:";

pub(super) fn backtrace(report: &Report) -> Option<&Backtrace> {
    Some(report.backtrace()).filter(|own| own.status() == BacktraceStatus::Captured)
}
