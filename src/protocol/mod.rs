//! Steps three and five, classify and answer: what HTTP and gRPC have in common.
//!
//! One service, future and body serve both. A [`Protocol`] says only what a failure looks like.

mod body;
mod exchange;
mod future;
mod readiness;
mod reading;
mod request;
mod service;

use bytes::Bytes;
use http::HeaderMap;
use http::response::Parts;

use crate::error::{Cause, Error, Phase};

pub use body::ResponseBody;
pub(crate) use exchange::{Exchange, Incident};
pub use future::ResponseFuture;
pub(crate) use readiness::Readiness;
pub use request::RequestInfo;
pub(crate) use request::request_event;

/// A mode that answers the client instead of returning an error.
pub trait Protocol: Clone + 'static {
    /// What the client was told, as the error's context holds it.
    type Code: Copy + Send + Sync + 'static;
    /// What must be remembered while a body is passed on.
    type Stream;

    /// The code of a request that is dropped before it has a response.
    const CANCELLED: Option<Self::Code>;

    fn readiness(&mut self) -> &mut Readiness;

    /// The operation of an unnamed layer.
    fn operation(request: &RequestInfo) -> String;

    fn blames_client(code: Self::Code) -> bool;

    fn emit(error: &Error);

    /// Reports a failure that left no response, and writes one.
    fn answer(
        exchange: &Exchange<Self>,
        cause: Cause,
        phase: Phase,
        head: &mut Parts,
    ) -> (Bytes, Error);

    /// Looks for a failure in a response, whose body's length may be known.
    fn inspect(exchange: &Exchange<Self>, head: &mut Parts, length: Option<u64>) -> Verdict<Self>;

    /// Polls a body, for a protocol that has to listen in.
    #[inline]
    fn poll_body<R>(_stream: &mut Self::Stream, poll: impl FnOnce() -> R) -> R {
        poll()
    }

    /// Looks for a failure in a body's trailers.
    fn inspect_trailers(_: &Exchange<Self>, _: Self::Stream, _trailers: &mut HeaderMap) {}

    /// Reports a body's failure. It ends with the trailers returned, or is aborted with the error.
    fn interrupt(
        exchange: &Exchange<Self>,
        stream: Self::Stream,
        cause: Cause,
    ) -> Result<HeaderMap, Error>;

    /// The code of a body that is dropped unfinished.
    fn cancelled(stream: &Self::Stream) -> Self::Code;
}

/// What to do with a response's body.
#[allow(missing_debug_implementations)]
pub enum Verdict<P: Protocol> {
    /// Pass it on.
    Success(P::Stream),
    /// Pass it on. It belongs to a failure that has been reported, so dropping it is no other.
    Failure(P::Stream),
    /// Send this instead.
    Replace(Bytes),
    /// Read it, and send what the function makes of it.
    Rewrite(Rewrite<P>),
}

pub(crate) type Rewrite<P> = fn(&Exchange<P>, &mut Parts, &[u8]) -> Bytes;

/// The failures for which both protocols have an answer of their own.
pub(crate) enum Condition {
    TimedOut,
    Overloaded,
    Other,
}

impl Condition {
    pub(crate) fn of(error: &Error) -> Self {
        use crate::error::downcast;
        use tower::load_shed::error::Overloaded;

        let known = error.chain().find_map(|link| {
            if downcast::<tower::timeout::error::Elapsed>(link).is_some()
                || downcast::<tokio::time::error::Elapsed>(link).is_some()
            {
                return Some(Self::TimedOut);
            }
            downcast::<Overloaded>(link).map(|_| Self::Overloaded)
        });
        known.unwrap_or(Self::Other)
    }
}
