//! No-op stubs that replace `report/counters.rs` when neither `metrics` feature is on.

use super::event::RequestFields;
use crate::error::Error;

pub(super) fn count_failure(_: &mut Error, _: &RequestFields<'_>) {}

pub(crate) fn count_function_failure(_: &'static str) {}
