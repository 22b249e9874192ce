//! `keep = true` and `note = true`: telling the callback and the request of an error that has to
//! leave as it came.

use std::any::type_name;
use std::error::Error as StdError;
use std::mem::{self, discriminant};

use tower::BoxError;

use super::exit;
use super::run::Left;
use crate::catch::contain;
use crate::error::{Borrowed, Cause, Chain, Error, Frame, Phase, briefly};
use crate::foreign::debug::UpToBacktrace;
use crate::foreign::tracing_error::OpenSpans;
use crate::foreign::{AnyError, Link, Outline};
use crate::note::{ByTraits, Lender};
use crate::report::{call_back, notify};
use crate::request::{self, Likeness};
use crate::text::Printed;

const RETURNED: &str = "a lent error comes back as the type that it was";

/// An error whose `Debug` is longer than this is not compared, and so is not rebuilt.
const MAX_SHAPE: usize = 64 * 1024;

/// What a function's body has left, and what the traits of its error allow.
pub struct Keep<E> {
    pub left: Left,
    pub lender: Lender<E>,
    pub boxing: Option<Boxing<E>>,
    pub from_error: Option<fn(Error) -> E>,
}

/// How a std error becomes a cause, and comes back.
pub struct Boxing<E> {
    as_link: fn(&E) -> Link<'_>,
    to_box: fn(E) -> BoxError,
    from_box: fn(BoxError) -> Option<E>,
}

impl<E: StdError + Send + Sync + 'static> ByTraits<E> {
    pub fn boxing(&self) -> Option<Boxing<E>> {
        Some(Boxing {
            as_link: |error| error,
            to_box: |error| Box::new(error),
            from_box: |error| error.downcast().ok().map(|error| *error),
        })
    }
}

impl<E: From<Error>> ByTraits<E> {
    pub fn room(&self) -> Option<fn(Error) -> E> {
        Some(E::from)
    }
}

impl<E> ByTraits<E, 1> {
    pub fn boxing(&self) -> Option<Boxing<E>> {
        None
    }

    pub fn room(&self) -> Option<fn(Error) -> E> {
        None
    }
}

impl<E: 'static> Keep<E> {
    pub(super) fn is_marked(&self) -> bool {
        self.left.marked.callees.is_some()
    }

    #[inline]
    pub(super) fn succeed(self) {
        if !self.left.origins.is_empty() {
            request::with_origins(|origins| origins.append_as_doubts(self.left.origins));
        }
    }

    /// Calls back, leaves the error's origin with the request, and gives the error back.
    #[cold]
    pub(super) fn fail(
        mut self,
        mut error: E,
        frame: Frame,
        spans: OpenSpans,
        callback: Option<impl FnOnce(&Error)>,
    ) -> E {
        // An error of ours that can be reached takes the frame itself.
        if let Some(ours) = AnyError::top_mut_of::<Error>(&mut error) {
            *ours = notify(self.extend(ours.clone(), frame), callback);
            self.tell_request(&error, None, None);
            return error;
        }
        let read = |error: Borrowed<'_>| exit::read(error, &self.left.marked);
        let will_tell = self.is_marked() && request::is_in_scope();
        let (outline, may_hold_ours) = will_tell
            .then(|| self.look_at(&error, read))
            .flatten()
            .unzip();
        if may_hold_ours != Some(false) {
            if let Some((rebuilt, ours)) = self.rebuild(&error, &frame, callback.is_some()) {
                call_back(&ours, callback);
                self.tell_request(&rebuilt, outline, None);
                return rebuilt;
            }
        }
        self.tell_request(
            &error,
            outline,
            Some((frame.clone().with_context(None), spans)),
        );
        match callback {
            Some(callback) => self.lend(error, frame, callback),
            None => error,
        }
    }

    fn extend(&self, ours: Error, frame: Frame) -> Error {
        let ours = match &self.left.marked.evidence {
            Some(evidence) => exit::add_to_ours(ours, evidence),
            None => ours,
        };
        ours.push(frame, Phase::Call)
    }

    /// Tells the request of the error. It has no `frame` if an error of ours inside has taken that.
    pub(super) fn tell_request(
        &mut self,
        error: &E,
        mut outline: Option<Outline>,
        frame: Option<(Frame, OpenSpans)>,
    ) {
        if !request::is_in_scope() {
            return;
        }
        let mut own = mem::take(&mut self.left.origins);
        if self.is_marked() {
            let marked = &self.left.marked;
            let mut own = frame.map(|(frame, spans)| (own, frame, spans));
            let mut leave = |error: Borrowed<'_>| {
                let outline = outline
                    .take()
                    .unwrap_or_else(|| exit::read(error, marked).0);
                exit::note_or_pass(error, type_name::<E>(), &outline, marked, own.take());
            };
            if self.look_at(error, &mut leave).is_none() {
                leave(Borrowed::Printable(None, None));
            }
        } else if let Some((frame, spans)) = frame {
            self.look_at(error, |error| {
                let top = Likeness::of(error);
                let mut trace = own.take(&top, Chain::of(error).scan().0);
                trace.push(frame, spans);
                request::with_origins(|origins| origins.add(top, trace));
            });
        }
    }

    /// Shows `look` the most that can be seen of the error, unless it prints nothing.
    fn look_at<R>(&self, error: &E, look: impl FnOnce(Borrowed<'_>) -> R) -> Option<R> {
        let link = self.boxing.as_ref().map(|boxing| (boxing.as_link)(error));
        if let Some(link) = link.or_else(|| AnyError::top_of(error)) {
            return Some(look(Borrowed::Link(link)));
        }
        let (mut look, mut result) = (Some(look), None);
        (self.lender)(error, &mut |error| {
            result = look.take().map(|look| look(error));
        });
        result
    }

    /// Shows the callback the error itself if that can be a cause, or else its text.
    fn lend(&self, error: E, frame: Frame, callback: impl FnOnce(&Error)) -> E {
        let show = |error| {
            let mut cause = Cause::new(error);
            let inner = cause.scan();
            let lent = Error::unframed(cause, inner).push(frame, Phase::Call);
            lent.lend(|lent| call_back(lent, Some(callback)))
        };
        let mut error = Some(error);
        if let Some(erased) = AnyError::take(&mut error) {
            return show(erased).give_back().expect(RETURNED);
        }
        let error = error.expect("taken only by a branch that returns");
        let Some(boxing) = &self.boxing else {
            let text = self.look_at(&error, |error| error.text(true).0);
            let text = text.unwrap_or(type_name::<E>().into());
            show(AnyError::Boxed(text.into()));
            return error;
        };
        let boxed = show(AnyError::Boxed((boxing.to_box)(error))).give_back();
        boxed.and_then(boxing.from_box).expect(RETURNED)
    }

    /// The error with one more frame on the failure of ours that it holds, if `From<Error>` makes
    /// just such an error: the same variant, with the same `Debug`. It also gives ours.
    fn rebuild(&self, error: &E, frame: &Frame, will_be_reported: bool) -> Option<(E, Error)> {
        // A box or a report that is made so has ours on top, where it has been looked for.
        let from_error = self
            .from_error
            .filter(|_| AnyError::top_of(error).is_none())?;
        // Whatever holds one of ours has a source, so most errors are spared the printing.
        if let Some(boxing) = &self.boxing {
            contain("a cause's source()", || (boxing.as_link)(error).source())??;
        }
        let shape = |error: Borrowed<'_>| {
            let print = || Printed::start_of(UpToBacktrace(format_args!("{error:#?}")), MAX_SHAPE);
            let (shape, ours) = briefly(|| contain("a cause's Debug", print));
            Some((shape.filter(|shape| shape.whole)?.text, ours))
        };
        let (before, ours) = self.look_at(error, shape)??;
        let [ours]: [Error; 1] = ours.try_into().ok()?;
        let ours = self.extend(ours, frame.clone());
        let mut leaving = ours.clone();
        leaving.history_mut().reported |= will_be_reported;
        let rebuilt = contain("an error's From<Error>", || from_error(leaving))?;
        let (after, _) = self.look_at(&rebuilt, shape)??;
        (discriminant(&rebuilt) == discriminant(error) && after == before)
            .then_some((rebuilt, ours))
    }
}
