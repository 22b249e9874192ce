//! An error that is built and not used, as the argument of `ok_or` is on a success.

use std::future::ready;
use std::hint::black_box;

use http::StatusCode;
use tower::{Layer, service_fn};
use wrap_error::{WrapErrorLayer, track_from};

use crate::{Call, Case, serve};

/// What the cases with a loop add to those without is the cost of that many repeats.
const REPEATS: u32 = 100;

#[rustfmt::skip]
pub(crate) const CASES: &[Case] = &[
    Case::new("unused error, success", "bare, no layer", || alone(bare)),
    Case::new("unused error, success", "tracked, no layer", || alone(tracked)),
    Case::new("unused error, success", "bare, once", || in_a_layer(bare, 1)),
    Case::new("unused error, success", "tracked, once", || in_a_layer(tracked, 1)),
    Case::new("unused error, success", "bare, 101 times", || in_a_layer(bare, 1 + REPEATS)),
    Case::new("unused error, success", "tracked, 101 times", || in_a_layer(tracked, 1 + REPEATS)),
];

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct ApiError {
    status: StatusCode,
    message: String,
}

#[track_from]
impl ApiError {
    fn new(status: StatusCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { status, message }
    }

    fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "not found")
    }
}

type LookUp = fn() -> Result<u8, ApiError>;

fn tracked() -> Result<u8, ApiError> {
    black_box(Some(1)).ok_or(black_box(ApiError::not_found()))
}

fn bare() -> Result<u8, ApiError> {
    let (status, message) = (StatusCode::NOT_FOUND, "not found".into());
    black_box(Some(1)).ok_or(black_box(ApiError { status, message }))
}

fn alone(look_up: LookUp) -> Call {
    Box::new(move || look_up().is_ok())
}

fn in_a_layer(look_up: LookUp, times: u32) -> Call {
    let handler = move |()| ready((0..times).try_for_each(|_| look_up().map(drop)));
    let mut service = WrapErrorLayer::new().layer(service_fn(handler));
    Box::new(move || serve(&mut service, ()).is_ok())
}
