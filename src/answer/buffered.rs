//! Reads the start of a response body, and keeps the frames so that the client still gets them.

use std::collections::VecDeque;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, Bytes};
use http_body::{Body, Frame, SizeHint};
use pin_project_lite::pin_project;
use tower::BoxError;

use super::length::Measured;
use crate::catch::{Caught, Guarded};
use crate::error::Failure;
use crate::layer::Settings;

/// The size in bytes of the longest body whose text goes into a report.
pub(crate) const MAX_TEXT: u64 = 16 * 1024;
/// Stops the reading of a body that yields empty frames for ever. The limit still allows a body of
/// [`MAX_TEXT`] bytes to arrive one byte per frame.
const MAX_FRAMES: usize = 16 * 1024 + 1;

pin_project! {
    /// The inner service's response body: untouched, partly read ahead, or checked against the
    /// `Content-Length`.
    #[project = Projected]
    pub(super) enum Inner<B> {
        Untouched { #[pin] body: B },
        Buffered { body: Box<Buffered<B>> },
        Measured { body: Box<Measured<Inner<B>>> },
    }
}

/// Lets a protocol read a response body before the head is sent, without knowing the body's type.
pub trait Preview {
    fn size_hint(&self) -> SizeHint;

    /// Returns the whole body, if the body is ready without waiting and has at most `max` bytes.
    /// The client still gets every byte.
    fn ready_bytes(&mut self, settings: &Settings, max: u64) -> Option<Vec<u8>>;
}

/// Implements [`Preview`] for a body of type `B`.
pub(super) struct BodyPreview<'a, 'b, B> {
    /// `None` only while `ready_bytes` runs.
    body: Option<Inner<B>>,
    cx: &'a mut Context<'b>,
}

impl<'a, 'b, B> BodyPreview<'a, 'b, B> {
    pub(super) fn new(body: B, cx: &'a mut Context<'b>) -> Self {
        let body = Some(Inner::Untouched { body });
        Self { body, cx }
    }

    pub(super) fn into_inner(self) -> Inner<B> {
        self.body.expect("`ready_bytes` puts the body back")
    }
}

impl<B: Body<Error: Into<BoxError> + 'static>> Preview for BodyPreview<'_, '_, B> {
    fn size_hint(&self) -> SizeHint {
        self.body.as_ref().map(Inner::size_hint).unwrap_or_default()
    }

    fn ready_bytes(&mut self, settings: &Settings, max: u64) -> Option<Vec<u8>> {
        let mut body = self.body.take()?.into_buffered();
        _ = body.poll_read(settings, max, self.cx);
        let bytes = body.whole(max);
        self.body = Some(Inner::Buffered { body });
        bytes
    }
}

impl<B: Body> Inner<B> {
    #[allow(
        clippy::unnecessary_box_returns,
        reason = "the body may be boxed already"
    )]
    pub(super) fn into_buffered(self) -> Box<Buffered<B>> {
        match self {
            Self::Buffered { body } => body,
            Self::Measured { .. } => unreachable!("a body is measured only once it is on its way"),
            Self::Untouched { body } => Box::new(Buffered {
                frames: VecDeque::new(),
                length: 0,
                failure: None,
                hint: body.size_hint(),
                rest: Box::pin(Guarded::new(Some(body))),
            }),
        }
    }
}

/// A body that replays the frames read ahead, then any failure met while reading, then the rest.
pub(super) struct Buffered<B> {
    frames: VecDeque<Frame<Bytes>>,
    /// The number of data bytes in `frames`.
    length: u64,
    failure: Option<Failure>,
    rest: Pin<Box<Guarded<B>>>,
    /// The body's size hint before anything was read.
    hint: SizeHint,
}

impl<B: Body<Error: Into<BoxError> + 'static>> Buffered<B> {
    /// Reads ahead until the body ends or fails, reaches the exact size in `hint`, or exceeds `max`
    /// bytes or [`MAX_FRAMES`] frames.
    pub(super) fn poll_read(
        &mut self,
        settings: &Settings,
        max: u64,
        cx: &mut Context<'_>,
    ) -> Poll<()> {
        while !self.is_all_read() && self.length <= max && self.frames.len() < MAX_FRAMES {
            ready!(self.poll_next(settings, cx));
        }
        Poll::Ready(())
    }

    fn is_all_read(&self) -> bool {
        self.hint.exact().is_some_and(|all| self.length >= all)
            || self.rest.get().is_none_or(B::is_end_stream)
    }

    fn poll_next(&mut self, settings: &Settings, cx: &mut Context<'_>) -> Poll<()> {
        match ready!(self.rest.as_mut().poll_next(|body| poll_bytes(body, cx))) {
            Some(Ok(frame)) => {
                self.length += data_length(&frame);
                if frame.is_trailers() {
                    self.rest.as_mut().discard();
                }
                self.frames.push_back(frame);
            }
            Some(Err(caught)) => {
                self.rest.as_mut().discard();
                self.failure = Some(settings.failure_or_resume(caught));
            }
            None => {}
        }
        Poll::Ready(())
    }

    /// Returns the data, if the whole body was read without a failure and has at most `max` bytes.
    /// Data beyond the exact size in `hint` is cut off.
    pub(super) fn whole(&self, max: u64) -> Option<Vec<u8>> {
        if !self.is_all_read() || self.length > max || self.failure.is_some() {
            return None;
        }
        let mut data = Vec::new();
        for frame in self.frames.iter().filter_map(Frame::data_ref) {
            data.extend_from_slice(frame);
        }
        let exact_size = self.hint.exact().and_then(|all| all.try_into().ok());
        data.truncate(exact_size.unwrap_or(usize::MAX));
        Some(data)
    }

    pub(super) fn take_failure(&mut self) -> Option<Failure> {
        self.failure.take()
    }

    fn poll_frame(&mut self, cx: &mut Context<'_>) -> Poll<Option<Polled>> {
        if let Some(frame) = self.frames.pop_front() {
            self.length -= data_length(&frame);
            return Poll::Ready(Some(Ok(frame)));
        }
        if let Some(failure) = self.failure.take() {
            return Poll::Ready(Some(Err(failure)));
        }
        let polled = self.rest.as_mut().poll_next(|body| poll_bytes(body, cx));
        polled.map_err(|caught| match caught {
            Caught::Error(error) => Failure::new(error),
            Caught::Panic(unwind) => unwind.resume(),
        })
    }
}

type Polled = Result<Frame<Bytes>, Failure>;

fn data_length(frame: &Frame<Bytes>) -> u64 {
    frame.data_ref().map_or(0, |data| data.len() as u64)
}

/// Polls `body`, and converts the data to `Bytes`. Data that is already `Bytes` isn't copied.
fn poll_bytes<B: Body>(
    body: Pin<&mut B>,
    cx: &mut Context<'_>,
) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
    let to_bytes = |mut data: B::Data| data.copy_to_bytes(data.remaining());
    body.poll_frame(cx).map_ok(|frame| frame.map_data(to_bytes))
}

impl<B: Body<Error: Into<BoxError> + 'static>> Body for Inner<B> {
    type Data = Bytes;
    type Error = Failure;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Polled>> {
        match self.project() {
            Projected::Untouched { body } => poll_bytes(body, cx).map_err(Failure::new),
            Projected::Buffered { body } => body.poll_frame(cx),
            Projected::Measured { body } => body.poll_frame(cx).map(Result::transpose),
        }
    }

    fn is_end_stream(&self) -> bool {
        match self {
            Self::Untouched { body } => body.is_end_stream(),
            Self::Measured { body } => body.is_end_stream(),
            Self::Buffered { body } => {
                let has_more = !body.frames.is_empty() || body.failure.is_some();
                !has_more && body.rest.get().is_none_or(B::is_end_stream)
            }
        }
    }

    fn size_hint(&self) -> SizeHint {
        let body = match self {
            Self::Untouched { body } => return body.size_hint(),
            Self::Measured { .. } => return SizeHint::new(),
            Self::Buffered { body } => body,
        };
        // A server chooses between `Content-Length` and chunked encoding by the size hint, so
        // reading ahead must not make the hint more exact.
        if body.hint.exact().is_none() || body.failure.is_some() {
            #[allow(clippy::clone_on_copy, reason = "it isn't `Copy` in http-body 1.0")]
            return body.hint.clone();
        }
        let rest = body.rest.get().map_or(0, |rest| rest.size_hint().lower());
        SizeHint::with_exact(body.length.saturating_add(rest))
    }
}
