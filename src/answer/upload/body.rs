//! The wrapper that replaces a request body, and records how far the service has read.

use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use tower::BoxError;

use super::Upload;
use super::framing::Framing;
use crate::error::Borrowed;
use crate::foreign::status;

/// A type-erased body, which can wrap a [`WatchedBody`] without changing the request's type.
pub(super) trait ErasedBody: Body<Data = Bytes> + Default + Unpin + Send + 'static {
    fn wrapping(body: WatchedBody<Self>) -> Self;

    /// Removes the error wrapper that the body from `wrapping` adds again. axum finds a size
    /// limit's error only at a fixed depth, so the chain of sources must not grow.
    fn unwrap_error(error: Self::Error) -> BoxError;
}

#[cfg(any(feature = "axum", feature = "tonic"))]
impl ErasedBody for axum_core::body::Body {
    fn wrapping(body: WatchedBody<Self>) -> Self {
        Self::new(body)
    }

    fn unwrap_error(error: axum_core::Error) -> BoxError {
        error.into_inner()
    }
}

#[cfg(feature = "tonic")]
impl ErasedBody for tonic::body::Body {
    fn wrapping(body: WatchedBody<Self>) -> Self {
        Self::new(body)
    }

    fn unwrap_error(error: tonic::Status) -> BoxError {
        error.into()
    }
}

/// Replaces `body` with a watched body, and returns the shared progress. An empty body is left
/// alone.
#[inline]
pub(super) fn watch<B: ErasedBody>(body: &mut B, is_grpc: bool) -> Option<Upload> {
    if body.is_end_stream() {
        return None;
    }
    let upload = Upload::default();
    *body = B::wrapping(WatchedBody {
        inner: mem::take(body),
        upload: upload.clone(),
        framing: is_grpc.then(Framing::default),
        held_back: Bytes::new(),
    });
    Some(upload)
}

/// Forwards a request body, and records the progress in an [`Upload`].
///
/// A gRPC request is forwarded one message at a time. tonic then has to poll this body for each
/// message, so a decode error always follows a poll.
pub(super) struct WatchedBody<B> {
    inner: B,
    upload: Upload,
    /// `None` unless the request is gRPC.
    framing: Option<Framing>,
    /// The later messages of a frame that had several.
    held_back: Bytes,
}

type Polled = Poll<Option<Result<Frame<Bytes>, BoxError>>>;

impl<B: ErasedBody> WatchedBody<B> {
    /// Polls for the next frame. For gRPC, cuts the data at the end of the current message.
    fn poll_one_message(&mut self, cx: &mut Context<'_>) -> Polled {
        let polled = if self.held_back.is_empty() {
            Pin::new(&mut self.inner).poll_frame(cx)
        } else {
            Poll::Ready(Some(Ok(Frame::data(mem::take(&mut self.held_back)))))
        };
        let split = |mut data: Bytes| {
            if let Some(framing) = &mut self.framing {
                self.held_back = data.split_off(framing.advance(&data));
            }
            data
        };
        polled
            .map_ok(|frame| frame.map_data(split))
            .map_err(B::unwrap_error)
    }
}

impl<B: ErasedBody> Body for WatchedBody<B> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        let polled = self.poll_one_message(cx);
        let error = match &polled {
            Poll::Ready(Some(Err(error))) => Some(Borrowed::Link(&**error).text().0),
            _ => None,
        };
        let mut progress = self.upload.progress();
        progress.is_decoding = match &polled {
            Poll::Pending | Poll::Ready(Some(Err(_))) => false,
            Poll::Ready(Some(Ok(frame))) if frame.is_data() => {
                progress.has_read_data = true;
                self.framing.is_some()
            }
            Poll::Ready(_) => {
                progress.reached_end = true;
                self.framing.as_ref().is_some_and(Framing::is_in_message)
            }
        };
        if let Some(text) = error {
            progress.error = Some(status::shorten(&text).unwrap_or(text));
        }
        let is_decoding = progress.is_decoding;
        let layer = (progress.waker).take_if(|layer| is_decoding && !layer.will_wake(cx.waker()));
        drop(progress);
        if let Some(layer) = layer {
            layer.wake();
        }
        polled
    }

    fn is_end_stream(&self) -> bool {
        let is_end = self.held_back.is_empty() && self.inner.is_end_stream();
        // Record the end here too: hyper's client stops at `is_end_stream`, and doesn't poll again.
        if is_end {
            self.upload.progress().reached_end = true;
        }
        is_end
    }

    fn size_hint(&self) -> SizeHint {
        let (inner, held_back) = (self.inner.size_hint(), self.held_back.len() as u64);
        let mut hint = SizeHint::new();
        hint.set_lower(inner.lower().saturating_add(held_back));
        if let Some(upper) = inner.upper() {
            hint.set_upper(upper.saturating_add(held_back));
        }
        hint
    }
}
