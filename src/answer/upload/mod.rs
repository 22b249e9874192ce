//! Watches the *upload*, which is the request's body, to tell a client's broken upload from a fault
//! of the server.
//!
//! An error's type can't tell the two apart, since an upstream's body fails with the same types. So
//! `body.rs` records what happened to the upload, and [`Upload::fault_in`] compares that record
//! with the request's failure. Read `fault_in` first.

mod body;
mod framing;

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;

use crate::error::Error;
use crate::foreign::tonic;
use crate::text::quotes;

/// The `Display` text of http-body-util's `LengthLimitError`. The error is matched by text, because
/// a noted cause keeps no type.
const LENGTH_LIMIT: &str = "length limit exceeded";

/// How a request's own body caused a failure.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UploadFault {
    /// The body broke off, or held a gRPC message that tonic refused.
    Broken,
    /// The body exceeded a size limit.
    TooLarge,
}

/// What has happened to one request's body. The layer and the watched body each have a clone.
#[derive(Clone, Default)]
pub(crate) struct Upload(Arc<Mutex<Progress>>);

#[derive(Default)]
struct Progress {
    /// The text of the error that the body failed with.
    error: Option<String>,
    has_read_data: bool,
    reached_end: bool,
    /// Whether tonic has just received part of a gRPC request, with nothing awaited since.
    is_decoding: bool,
    /// Wakes the layer's task when another task reads the body, so that the layer's next pending
    /// poll resets `is_decoding`.
    waker: Option<Waker>,
}

impl Upload {
    /// Starts to watch `body`. Returns `None` unless `body` is a non-empty axum or tonic `Body`.
    ///
    /// The inner service must get the body type that it expects, so only a type-erased body can be
    /// wrapped.
    #[inline]
    #[allow(unused_variables, reason = "with only `http`, no body can be wrapped")]
    pub(super) fn watch(body: &mut dyn Any, is_grpc: bool) -> Option<Self> {
        #[cfg(any(feature = "axum", feature = "tonic"))]
        if let Some(body) = body.downcast_mut::<axum_core::body::Body>() {
            return body::watch(body, is_grpc);
        }
        #[cfg(feature = "tonic")]
        if let Some(body) = body.downcast_mut::<::tonic::body::Body>() {
            return body::watch(body, is_grpc);
        }
        None
    }

    /// Records that the service returned `Pending`. tonic decodes a message as soon as the bytes
    /// arrive, so a later decode error is about another message, such as an upstream's reply.
    pub(super) fn service_is_pending(&self, waker: &Waker) {
        let mut progress = self.progress();
        progress.is_decoding = false;
        progress.waker = (!progress.reached_end).then(|| waker.clone());
    }

    /// Returns how the request body caused `error`, or `None` if the body isn't the cause.
    ///
    /// The body is the cause if `error` quotes the body's own error, is tonic's decode error right
    /// after a read, or is a size limit's error while the body is partly read.
    pub(super) fn fault_in(&self, error: &Error) -> Option<UploadFault> {
        let progress = self.progress();
        let (body_error, is_decoding) = (progress.error.clone(), progress.is_decoding);
        // A size limit wraps the watched body, so the limit's error isn't recorded here. The only
        // sign is that reading stopped midway.
        let is_unfinished = progress.has_read_data && !progress.reached_end;
        drop(progress);
        if !(body_error.is_some() || is_decoding || is_unfinished)
            || error.is_panic()
            || error.links().any(tonic::is_upstreams_status)
        {
            return None;
        }

        let causes = error.short_raw_texts().list;
        let has = |text| causes.iter().any(|cause| quotes(cause, text));
        if (is_unfinished || body_error.as_deref() == Some(LENGTH_LIMIT)) && has(LENGTH_LIMIT) {
            return Some(UploadFault::TooLarge);
        }
        let is_refused = is_decoding && causes.iter().any(|cause| tonic::is_decode_error(cause));
        (is_refused || body_error.as_deref().is_some_and(has)).then_some(UploadFault::Broken)
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
