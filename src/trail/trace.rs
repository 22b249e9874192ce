use std::sync::Arc;

use crate::error::{Blame, Cause, Chain, Error, ErrorCopy, Frame, Kind, MAX_FRAMES, Phase};
use crate::foreign::DebugShape;
use crate::foreign::tracing_error::OpenSpans;

/// What is known about a foreign error besides the error's text: the lines that the error passed,
/// and the errors that were dropped to make the error.
#[derive(Clone, Default)]
#[allow(missing_debug_implementations)]
pub struct Trace {
    /// Innermost first.
    pub(crate) frames: Vec<Frame>,
    /// The `tracing` spans that were open at the first frame.
    pub(crate) spans: Option<Arc<str>>,
    /// Copies of the errors that tracked and marked functions received, and may have discarded.
    pub(crate) dropped: Option<Arc<ErrorCopy>>,
    /// The blame that a note has named for the failure.
    pub(crate) blame: Option<Blame>,
    /// Whether the error may have passed lines that aren't among the frames.
    pub(crate) has_gaps: bool,
}

impl Trace {
    pub(crate) fn is_empty(&self) -> bool {
        self.frames.is_empty() && self.dropped.is_none()
    }

    /// Adds `frame` as the outermost frame, unless `frame` is in std.
    ///
    /// One `?` makes one frame, even if both a conversion and a function record the `?`. In that
    /// case, and if the trace is full, `frame` replaces the last frame.
    pub(crate) fn push(&mut self, frame: Frame, spans: OpenSpans) {
        if frame.kind == Kind::InStd {
            return;
        }
        if self.frames.is_empty() && self.spans.is_none() {
            self.spans = spans.or_current().print();
        }
        if self.frames.len() == MAX_FRAMES || self.ends_at(&frame) {
            self.frames.pop();
        }
        self.frames.push(frame);
    }

    /// Whether the last frame has the line of `frame` but another operation. A recursive call has
    /// the same operation, and so counts as a new frame.
    fn ends_at(&self, frame: &Frame) -> bool {
        let is_same =
            |last: &Frame| line(last) == line(frame) && last.operation() != frame.operation();
        self.frames.last().is_some_and(is_same)
    }

    /// Copies an error that is about to be dropped. `wrapped` is the [`Error`] inside `chain`, if
    /// any, and `top` is the shape of the chain's first link.
    pub(crate) fn add_copy(&mut self, chain: Chain<'_>, wrapped: Option<&Error>, top: &DebugShape) {
        let mut copied = ErrorCopy::of(chain, wrapped, top);
        if let Some(wrapped) = wrapped {
            copied.extend(&ErrorCopy::of_wrapped(wrapped));
            self.start_with(wrapped);
        }
        self.add_dropped_on_top(copied);
    }

    /// Adds `copied` as the outermost dropped error.
    pub(crate) fn add_dropped_on_top(&mut self, mut copied: ErrorCopy) {
        if let Some(beneath) = &self.dropped {
            copied.extend(beneath);
        }
        self.dropped = (!copied.is_empty()).then(|| Arc::new(copied));
    }

    /// Sets the blame, if `blame` is `Some`. Once a note has blamed the server, no later note can
    /// blame the client.
    pub(crate) fn add_blame(&mut self, blame: Option<Blame>) {
        if self.blame != Some(Blame::Server) {
            self.blame = blame.or(self.blame);
        }
    }

    /// Creates an [`Error`] from `cause` and this trace. If `cause` contains the error `wrapped`,
    /// the result continues that failure.
    pub(crate) fn into_error(mut self, mut cause: Cause, wrapped: Option<Error>) -> Error {
        let error = if let Some(wrapped) = wrapped {
            wrapped.under(cause)
        } else {
            cause.spans = self.spans.take();
            Error::unframed(cause, None)
        };
        self.add_to(error)
    }

    /// Adds the dropped errors, the blame and any missing frames to `error`. A panic is never
    /// blamed on the client.
    pub(crate) fn add_to(mut self, mut error: Error) -> Error {
        self.remove_frames_of(&error);
        error.add_dropped(self.dropped);
        let blame = self
            .blame
            .filter(|&blame| blame == Blame::Server || !error.is_panic());
        if blame.is_some() {
            error.history_mut().chosen_blame = blame;
        }
        let frames = self.frames.into_iter();
        frames.fold(error, |error, frame| error.push(frame, Phase::Call))
    }

    /// Merges in `later`, a trace of the same error that was recorded further out. Frames that
    /// `self` already has are skipped.
    pub(crate) fn extend(&mut self, mut later: Self) {
        let is_known = |frame: &Frame| {
            self.frames
                .iter()
                .any(|own| own.location() == frame.location())
        };
        later.frames.retain(|frame| !is_known(frame));
        self.frames.append(&mut later.frames);
        self.frames.truncate(MAX_FRAMES);
        self.spans = self.spans.take().or(later.spans);
        self.dropped = ErrorCopy::join(later.dropped, self.dropped.take());
        self.add_blame(later.blame);
        self.has_gaps |= later.has_gaps;
    }

    /// Inserts the frames of `wrapped` as the innermost, and adopts the spans of `wrapped`. Used
    /// when only a copy of `wrapped` is passed on.
    pub(super) fn start_with(&mut self, wrapped: &Error) {
        self.remove_frames_of(wrapped);
        let frames = wrapped
            .frames()
            .map(|frame| frame.clone().with_context(None));
        self.frames.splice(..0, frames);
        self.frames.truncate(MAX_FRAMES);
        self.spans.clone_from(&wrapped.innermost_cause().spans);
    }

    /// Removes the frames that `wrapped` already has.
    fn remove_frames_of(&mut self, wrapped: &Error) {
        self.frames.retain(|frame| {
            let mut known = wrapped.frames_outermost_first();
            known.all(|known| known.location() != frame.location())
        });
    }

    /// Whether this trace starts with all the frames of `other`, as `[a, b, c]` continues `[a, b]`.
    pub(crate) fn continues(&self, other: &Self) -> bool {
        let mut own = self.frames.iter().map(Frame::location);
        (other.frames.iter()).all(|frame| own.next() == Some(frame.location()))
    }

    /// Whether both traces have the same frames, at least one frame, and no gaps.
    pub(crate) fn has_same_frames(&self, other: &Self) -> bool {
        let is_whole = |trace: &Self| !trace.has_gaps && !trace.frames.is_empty();
        is_whole(self) && is_whole(other) && self.continues(other) && other.continues(self)
    }

    /// Whether both traces have the same frames and the same dropped errors. Gaps are ignored.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.frames.len() == other.frames.len()
            && self.continues(other)
            && self.dropped == other.dropped
    }

    /// Reduces this trace to what is true of both `self` and `other`.
    ///
    /// The common start and end of the frames remain: `[a, b, d]` and `[a, c, d]` become `[a, d]`.
    pub(crate) fn keep_common(&mut self, other: &Self) {
        let is_like = self.is_like(other);
        self.has_gaps |= other.has_gaps || !is_like;
        if !is_like || self.spans != other.spans {
            self.spans = None;
        }
        if self.dropped != other.dropped {
            self.dropped = None;
        }
        self.blame = self.blame.filter(|_| self.blame == other.blame);
        let first = common_prefix_len(self.frames.iter(), other.frames.iter());
        let (own, others) = (&self.frames[first..], &other.frames[first..]);
        let last = common_prefix_len(own.iter().rev(), others.iter().rev());
        self.frames.drain(first..self.frames.len() - last);
    }
}

/// Counts the leading pairs of frames that are on the same line.
fn common_prefix_len<'a>(
    one: impl Iterator<Item = &'a Frame>,
    other: impl Iterator<Item = &'a Frame>,
) -> usize {
    let is_same = |(one, other): &(&Frame, &Frame)| line(one) == line(other);
    one.zip(other).take_while(is_same).count()
}

fn line(frame: &Frame) -> (u32, &str) {
    (frame.location().line(), frame.location().file())
}
