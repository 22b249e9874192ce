//! Watching a request's body, to tell a client's broken upload from a fault of the server.
//!
//! An error's type can't tell the two apart, since an upstream's body fails with the same types.

mod body;
mod framing;

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Waker;

use crate::error::Error;
use crate::foreign::tonic;
use crate::text::quotes;

/// The `Display` of http-body-util's `LengthLimitError`. A noted cause has only a text.
const LENGTH_LIMIT: &str = "length limit exceeded";

/// How a request's own body caused a failure.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UploadFault {
    /// The body broke off, or held a gRPC message that tonic refused.
    Broken,
    TooLarge,
}

/// What has happened to one request's body. The layer and the watched body each have a clone.
#[derive(Clone, Default)]
pub(crate) struct Upload(Arc<Mutex<Progress>>);

#[derive(Default)]
struct Progress {
    /// The text of the error that the body failed with.
    error: Option<String>,
    gave_data: bool,
    reached_end: bool,
    /// tonic has just been given a part of a gRPC request, and nothing has been awaited since.
    is_decoding: bool,
    /// The layer's task. If another task reads the body, this one is woken to reset `is_decoding`.
    waker: Option<Waker>,
}

impl Upload {
    /// Wraps `body` if it is axum's or tonic's `Body`, and isn't empty.
    ///
    /// The service must get the type that it asks for, so only a type-erased body can be wrapped.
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

    /// Records that the service is waiting. tonic decodes a message as soon as it has the bytes, so
    /// a later decode error is about some other message, such as an upstream's reply.
    pub(super) fn service_is_pending(&self, waker: &Waker) {
        let mut progress = self.progress();
        progress.is_decoding = false;
        progress.waker = (!progress.reached_end).then(|| waker.clone());
    }

    /// How the body caused `error`, if it did.
    pub(super) fn fault_in(&self, error: &Error) -> Option<UploadFault> {
        let progress = self.progress();
        let (own, is_decoding) = (progress.error.clone(), progress.is_decoding);
        // A size limit fails outside the watched body, and then stops reading.
        let is_unfinished = progress.gave_data && !progress.reached_end;
        drop(progress);
        if !(own.is_some() || is_decoding || is_unfinished)
            || error.is_panic()
            || error.links().any(tonic::is_upstreams_status)
        {
            return None;
        }

        let causes = error.short_raw_texts().list;
        let has = |text| causes.iter().any(|cause| quotes(cause, text));
        if (is_unfinished || own.as_deref() == Some(LENGTH_LIMIT)) && has(LENGTH_LIMIT) {
            return Some(UploadFault::TooLarge);
        }
        let is_refused = is_decoding && causes.iter().any(|cause| tonic::is_decode_error(cause));
        (is_refused || own.as_deref().is_some_and(has)).then_some(UploadFault::Broken)
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
