use std::sync::Arc;

use crate::error::{Chain, Copied, Error, Frame, Kind, MAX_FRAMES};
use crate::foreign::Outline;
use crate::foreign::tracing_error::OpenSpans;

/// The way that one of the user's errors has come. An error of ours gets all of it.
#[derive(Clone, Default)]
#[allow(missing_debug_implementations)]
pub struct Trace {
    /// Innermost first.
    pub(crate) frames: Vec<Frame>,
    /// The `tracing` spans that were open at the first frame.
    pub(crate) spans: Option<Arc<str>>,
    /// What tracked and marked functions were given on the way, and may have thrown away.
    pub(crate) dropped: Option<Arc<Copied>>,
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

    /// Copies the error that has come this way, since it is about to be thrown away.
    pub(crate) fn add_copy(&mut self, chain: Chain<'_>, ours: Option<&Error>, top: &Outline) {
        let mut copied = Copied::of(chain, ours, top);
        if let Some(ours) = ours {
            copied.extend(&Copied::of_ours(ours));
            self.start_with(ours);
        }
        if let Some(earlier) = &self.dropped {
            copied.extend(earlier);
        }
        self.dropped = Some(Arc::new(copied));
    }

    /// Copies only the top of the error, if the earlier copy has the rest. It tells whether so.
    pub(crate) fn add_top(&mut self, top: Chain<'_>, ours: Option<&Error>) -> bool {
        let mut copied = Copied::of_texts(top, ours);
        let is_reached = |earlier: &&Arc<Copied>| {
            earlier
                .texts()
                .first()
                .is_some_and(|text| copied.texts().contains(text))
        };
        let Some(earlier) = self.dropped.as_ref().filter(is_reached) else {
            return false;
        };
        copied.extend(earlier);
        self.dropped = Some(Arc::new(copied));
        true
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
        self.dropped = Copied::join(later.dropped, self.dropped.take());
        self.has_gaps |= later.has_gaps;
    }

    /// The way of a noted error, and its texts.
    pub(super) fn of_note(note: &Error) -> Self {
        let own = note
            .own_frames()
            .map(|frame| frame.clone().with_context(None));
        let mut frames: Vec<_> = own.collect();
        frames.reverse();
        Self {
            frames,
            spans: note.innermost_cause().spans.clone(),
            dropped: Some(Arc::new(Copied::of_note(note))),
            has_gaps: false,
        }
    }

    /// Puts the frames of an error of ours in front, for when only a copy of it goes on.
    fn start_with(&mut self, ours: &Error) {
        self.skip_those_of(ours);
        let frames = ours.frames().map(|frame| frame.clone().with_context(None));
        self.frames.splice(..0, frames);
        self.frames.truncate(MAX_FRAMES);
        self.spans.clone_from(&ours.innermost_cause().spans);
    }

    /// Drops the frames that an error of ours has itself.
    pub(crate) fn skip_those_of(&mut self, ours: &Error) {
        self.frames.retain(|frame| {
            let mut known = ours.frames_outermost_first();
            known.all(|known| known.location() != frame.location())
        });
    }

    /// Whether its first lines are all those of `other`.
    pub(super) fn continues(&self, other: &Self) -> bool {
        let mut own = self.frames.iter().map(Frame::location);
        (other.frames.iter()).all(|frame| own.next() == Some(frame.location()))
    }

    /// Whether both are known to have come by just the same lines.
    pub(super) fn has_the_way_of(&self, other: &Self) -> bool {
        let is_whole = |trace: &Self| !trace.has_gaps && !trace.frames.is_empty();
        is_whole(self) && is_whole(other) && self.continues(other) && other.continues(self)
    }

    /// Whether both have the same lines and the same cause.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.frames.len() == other.frames.len()
            && self.continues(other)
            && self.dropped == other.dropped
    }

    /// Keeps only what is true of both.
    pub(super) fn keep_common(&mut self, other: &Self) {
        let is_like = self.is_like(other);
        self.has_gaps |= other.has_gaps || !is_like;
        if !is_like || self.spans != other.spans {
            self.spans = None;
        }
        if self.dropped != other.dropped {
            self.dropped = None;
        }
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
