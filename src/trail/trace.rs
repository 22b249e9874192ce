use std::sync::Arc;

use crate::error::{Blame, Cause, Chain, Error, ErrorCopy, Frame, Kind, MAX_FRAMES, Phase};
use crate::foreign::DebugShape;
use crate::foreign::tracing_error::OpenSpans;

/// What is known of one of the user's errors besides its own text: the lines that it passed, and the
/// errors that were dropped to make it.
#[derive(Clone, Default)]
#[allow(missing_debug_implementations)]
pub struct Trace {
    /// Innermost first.
    pub(crate) frames: Vec<Frame>,
    /// The `tracing` spans that were open at the first frame.
    pub(crate) spans: Option<Arc<str>>,
    /// What tracked and marked functions were given on the way, and may have thrown away.
    pub(crate) dropped: Option<Arc<ErrorCopy>>,
    /// Whose fault a note has said that the failure is.
    pub(crate) blame: Option<Blame>,
    /// The error has passed lines that aren't among the frames.
    pub(crate) has_gaps: bool,
}

impl Trace {
    pub(crate) fn is_empty(&self) -> bool {
        self.frames.is_empty() && self.dropped.is_none()
    }

    /// Adds the outermost frame, unless that is in std. One `?` is one frame, though both a
    /// conversion and a function may tell of it.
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

    /// Whether the last frame is another name for the same line. Recursion has the same name.
    fn ends_at(&self, frame: &Frame) -> bool {
        let is_same =
            |last: &Frame| line(last) == line(frame) && last.operation() != frame.operation();
        self.frames.last().is_some_and(is_same)
    }

    /// Copies an error that is about to be dropped. `wrapped` is the [`Error`] inside it, and `top`
    /// is the shape of its first link.
    pub(crate) fn add_copy(&mut self, chain: Chain<'_>, wrapped: Option<&Error>, top: &DebugShape) {
        let mut copied = ErrorCopy::of(chain, wrapped, top);
        if let Some(wrapped) = wrapped {
            copied.extend(&ErrorCopy::of_wrapped(wrapped));
            self.start_with(wrapped);
        }
        self.add_dropped_on_top(copied);
    }

    pub(crate) fn add_dropped_on_top(&mut self, mut copied: ErrorCopy) {
        if let Some(beneath) = &self.dropped {
            copied.extend(beneath);
        }
        self.dropped = (!copied.is_empty()).then(|| Arc::new(copied));
    }

    /// Once a note has blamed the server, no later note can blame the client.
    pub(crate) fn add_blame(&mut self, blame: Option<Blame>) {
        if self.blame != Some(Blame::Server) {
            self.blame = blame.or(self.blame);
        }
    }

    /// Makes an error of `cause`, or continues the error `wrapped` that is inside `cause`.
    pub(crate) fn into_error(mut self, mut cause: Cause, wrapped: Option<Error>) -> Error {
        let error = if let Some(wrapped) = wrapped {
            wrapped.under(cause)
        } else {
            cause.spans = self.spans.take();
            Error::unframed(cause, None)
        };
        self.add_to(error)
    }

    /// Gives `error` the dropped errors, the blame, and each frame that `error` lacks.
    pub(crate) fn add_to(mut self, mut error: Error) -> Error {
        self.skip_those_of(&error);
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

    /// Adds what else is known of the same error, further along its way.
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

    /// Puts the frames of an error of ours in front, for when only a copy of it goes on.
    pub(super) fn start_with(&mut self, ours: &Error) {
        self.skip_those_of(ours);
        let frames = ours.frames().map(|frame| frame.clone().with_context(None));
        self.frames.splice(..0, frames);
        self.frames.truncate(MAX_FRAMES);
        self.spans.clone_from(&ours.innermost_cause().spans);
    }

    /// Drops the frames that an error of ours has itself.
    fn skip_those_of(&mut self, ours: &Error) {
        self.frames.retain(|frame| {
            let mut known = ours.frames_outermost_first();
            known.all(|known| known.location() != frame.location())
        });
    }

    /// Whether its first lines are all those of `other`.
    pub(crate) fn continues(&self, other: &Self) -> bool {
        let mut own = self.frames.iter().map(Frame::location);
        (other.frames.iter()).all(|frame| own.next() == Some(frame.location()))
    }

    /// Whether both are known to have come by just the same lines.
    pub(crate) fn has_same_frames(&self, other: &Self) -> bool {
        let is_whole = |trace: &Self| !trace.has_gaps && !trace.frames.is_empty();
        is_whole(self) && is_whole(other) && self.continues(other) && other.continues(self)
    }

    /// Whether both have the same lines and the same cause.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.frames.len() == other.frames.len()
            && self.continues(other)
            && self.dropped == other.dropped
    }

    /// Keeps only what is true of both.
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
        let first = in_common(self.frames.iter(), other.frames.iter());
        let (own, others) = (&self.frames[first..], &other.frames[first..]);
        let last = in_common(own.iter().rev(), others.iter().rev());
        self.frames.drain(first..self.frames.len() - last);
    }
}

/// How many frames are on the same lines, before the first that isn't.
fn in_common<'a>(
    one: impl Iterator<Item = &'a Frame>,
    other: impl Iterator<Item = &'a Frame>,
) -> usize {
    let is_same = |(one, other): &(&Frame, &Frame)| line(one) == line(other);
    one.zip(other).take_while(is_same).count()
}

fn line(frame: &Frame) -> (u32, &str) {
    (frame.location().line(), frame.location().file())
}
