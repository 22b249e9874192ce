//! Takes the place of `counters` without the `metrics` feature.

use super::event::Scene;
use crate::error::Draft;

#[inline]
pub(super) fn count_failure(_: &Draft, _: &Scene<'_>) {}

#[inline]
pub(crate) fn count_function_failure(_: &'static str) {}
