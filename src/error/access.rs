//! The accessors of [`Error`].

use std::any::TypeId;
use std::backtrace::Backtrace;
use std::error::Error as StdError;
use std::io;

use super::cause::Cause;
use super::chain::MAX_DEPTH;
use super::fingerprint::Fingerprint;
use super::frame::{Frame, Kind};
use super::id::ErrorId;
use super::inspect::{Listen, announce};
use super::node::{Error, MAX_FRAMES, NodeRole};
use super::phase::Phase;
use super::texts::TextChain;
use crate::catch::Panic;
use crate::foreign::{Link, downcast};

const HAS_A_FRAME: &str = "an error gets a frame before anybody sees it";
const HAS_A_CAUSE: &str = "the last node has a cause";

impl Error {
    /// The name of what failed, taken from the outermost layer or function that the failure passed.
    #[must_use]
    pub fn operation(&self) -> &str {
        let outermost = self.frames_outermost_first().next();
        outermost.map_or("", Frame::operation)
    }

    /// The lines that the failure passed, innermost first: each wrapper, and each recorded `?`.
    ///
    /// Unlike a backtrace, frames follow a failure across `.await`, and need no debug info.
    #[must_use]
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame> + ExactSizeIterator + Clone {
        let frames: Vec<_> = self.frames_outermost_first().collect();
        frames.into_iter().rev()
    }

    /// What the wrapped code was doing when the failure happened.
    #[must_use]
    pub fn phase(&self) -> Phase {
        self.0.state.phase
    }

    /// Whether the cause is a [`Panic`].
    ///
    /// With the `tokio` feature, the `JoinError` of a task that panicked counts as a panic too.
    #[must_use]
    pub fn is_panic(&self) -> bool {
        self.panic().is_some()
    }

    /// Returns the first `T` in the chain of causes.
    ///
    /// The search also covers what `source()` skips: an `anyhow::Error`'s top error and typed
    /// context, and the error inside an [`io::Error`], a `Box` or an `Arc`.
    ///
    /// The search can't find:
    ///
    /// - The error inside an `#[error(transparent)]` variant. Find your enum, and match on the
    ///   variant.
    /// - The top error of an `anyhow::Error` that was turned into a `BoxError`.
    /// - The types of a [noted](crate::note_cause) cause, because a note keeps only a copy of the
    ///   texts.
    #[must_use]
    pub fn find<T: StdError + Send + Sync + 'static>(&self) -> Option<&T> {
        let outside_chain = || self.causes().find_map(Cause::find_outside_chain);
        self.links().find_map(downcast).or_else(outside_chain)
    }

    /// Returns the context value of type `T` that a wrapper attached. If several wrappers attached
    /// a `T`, the outermost wrapper's value wins.
    #[must_use]
    pub fn context<T: 'static>(&self) -> Option<&T> {
        let mut contexts = self.frames_outermost_first().filter_map(Frame::context);
        contexts.find_map(|context| context.get(TypeId::of::<T>())?.downcast_ref())
    }

    /// The failure's id, which is also in the log event and in the layer's answer to the client.
    #[must_use]
    pub fn id(&self) -> ErrorId {
        self.0.state.id
    }

    /// A value to group failures by. Repeats of one fault have the same fingerprint, in every
    /// process of one build.
    ///
    /// ```
    /// let parse = |text: &str| wrap_error::wrap(|| text.parse::<u8>()).unwrap_err();
    /// assert_eq!(parse("x").fingerprint(), parse("y").fingerprint());
    /// assert_ne!(parse("x").fingerprint(), parse("256").fingerprint());
    /// ```
    ///
    /// The first 8 hex digits outlive a deploy. A moved line, another machine and another compiler
    /// don't change these digits, though an upgrade that changes an error's `Debug` does. The first
    /// 8 digits come from:
    ///
    /// - The name of the innermost frame, and the frame's file path from the last `src/`. So files
    ///   with the same name in two crates of a workspace count as one file.
    /// - The names of the types and variants in the first 8 causes, at every depth, as a derived
    ///   `Debug` prints them. `Db(PoolTimedOut)` differs from `Db(RowNotFound)`. An error that you
    ///   put around an `Error` doesn't count.
    /// - The kind of an `io::Error`, and the code of a `Problem` or a `Status`.
    /// - The code of sqlx's `PgDatabaseError`, `SqliteError` and `MySqlDatabaseError`, and the
    ///   status of reqwest's error.
    /// - The status of the service's own answer, if the cause was noted or no line is known.
    /// - The file and the kinds of the latest earlier failure that a note has blamed on the server.
    /// - A panic's file, after [`install_panic_hook`](crate::install_panic_hook).
    ///
    /// The last 8 digits come from all of the above, and from:
    ///
    /// - The line and the column of the innermost frame, and of a panic. So one `?` is one fault on
    ///   every route.
    /// - The line and the kinds of the latest earlier failure.
    /// - The route or the gRPC method, if the failure came in a response and no line is known.
    ///
    /// # What counts as one fault
    ///
    /// Failures that differ only in their texts have one fingerprint, unless their lines differ.
    /// Two bare `Status::internal("..")` in one method are one fault, for example.
    ///
    /// These parts of a cause's `Debug` don't count:
    ///
    /// - `Some`, `None` and any number not listed above, since a client may choose such values.
    /// - Anything inside a string, a list, a set, a map or another `Error`.
    /// - Anything after the first 128 values, or after a field such as `backtrace`, which would be
    ///   slow to print.
    /// - Every name but the first, if a marked function's error has only `Debug`.
    ///
    /// A capitalised word in a hand-written `Debug` can be mistaken for a name.
    #[must_use]
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint::of(self)
    }

    /// Whether a callback has seen this failure already.
    ///
    /// The running callback doesn't count. So inside a callback, and on a clone made there, `true`
    /// means that an inner wrapper's callback has seen the failure.
    #[must_use]
    pub fn was_reported(&self) -> bool {
        self.history().reported
    }

    /// The backtrace, if `RUST_LIB_BACKTRACE` or `RUST_BACKTRACE` enables backtraces.
    ///
    /// The backtrace comes from the wrapped `anyhow::Error`, from the [panic
    /// hook](crate::install_panic_hook), or else from the innermost wrapper.
    #[must_use]
    pub fn backtrace(&self) -> Option<&Backtrace> {
        self.innermost_cause().backtrace()
    }
}

/// Accessors for use inside the crate.
impl Error {
    /// The frames that are kept: at most [`MAX_FRAMES`].
    pub(crate) fn frames_outermost_first(&self) -> impl Iterator<Item = &Frame> {
        // Past the limit, the outermost frame replaces frame number `MAX_FRAMES`. The node of the
        // replaced frame stays in the list only for the node's cause.
        let hidden = (self.frames_passed() > MAX_FRAMES).then_some(MAX_FRAMES);
        let shown = self
            .nodes()
            .filter(move |node| Some(node.state.frames) != hidden);
        shown.filter_map(|node| node.frame.as_ref())
    }

    /// The panic that was caught, or else the panic of an awaited task.
    ///
    /// Only a wrapper creates a [`Panic`], so the sources of a foreign error needn't be searched.
    pub(crate) fn panic(&self) -> Option<&Panic> {
        let caught = self.innermost_cause().error.top().downcast_ref();
        caught.or_else(|| self.causes().find_map(|cause| cause.task_panic.as_deref()))
    }

    /// The number of frames that were added, including the frames dropped past [`MAX_FRAMES`].
    pub(crate) fn frames_passed(&self) -> usize {
        self.0.state.frames
    }

    /// The frames in the user's code, as opposed to std or a dependency, outermost first.
    pub(super) fn user_frames(&self) -> impl Iterator<Item = &Frame> {
        let outermost = self.frames_outermost_first().next();
        let is_users =
            move |frame: &&Frame| outermost.is_none_or(|last| !frame.is_outside_user_code(last));
        self.frames_outermost_first().filter(is_users)
    }

    /// The frames in the user's code that are specific to this failure, outermost first. Leaves out
    /// [`Kind::Shared`] frames, such as a layer's.
    pub(crate) fn own_frames(&self) -> impl Iterator<Item = &Frame> {
        self.user_frames()
            .filter(|frame| frame.kind != Kind::Shared)
    }

    /// Where the failure started: the innermost frame in the user's code, or else the outermost
    /// frame.
    pub(crate) fn place(&self) -> &Frame {
        let outermost = || self.frames_outermost_first().next();
        let place = self.user_frames().last().or_else(outermost);
        place.expect(HAS_A_FRAME)
    }

    /// The [`Cause`] of each node that has a cause, outermost first.
    pub(crate) fn causes(&self) -> impl Iterator<Item = &Cause> {
        self.nodes().filter_map(|node| node.cause.as_ref())
    }

    /// The outermost cause.
    pub(crate) fn cause(&self) -> &Cause {
        self.causes().next().expect(HAS_A_CAUSE)
    }

    pub(crate) fn innermost_cause(&self) -> &Cause {
        self.causes().last().expect(HAS_A_CAUSE)
    }

    /// The whole chain, outermost first: the links of each cause, then the [`Error`] inside that
    /// cause, and so on.
    pub(crate) fn links(&self) -> impl Iterator<Item = Link<'_>> {
        let of_nodes = self.nodes().filter_map(|node| {
            let inner = node.inner.as_ref().map(|inner| inner as Link<'_>);
            Some(node.cause.as_ref()?.links().chain(inner))
        });
        of_nodes.flatten().take(MAX_DEPTH)
    }

    /// Whether an error that the user put around this `Error` was dropped, at the limit of frames.
    pub(crate) fn has_lost_causes(&self) -> bool {
        self.0.state.lost_causes
    }

    /// The link that `source()` returns: a proxy's substitute, or else the outermost cause's error.
    pub(super) fn shown_source(&self) -> Link<'_> {
        match &self.0.role {
            NodeRole::Proxy(Some(source), _) => &**source,
            _ => self.cause().error.top(),
        }
    }

    /// Hashes the types of the innermost cause and of the dropped causes, for the fingerprint.
    pub(super) fn digest(&self) -> u64 {
        let own = self.innermost_cause().digest();
        let dropped = self.0.state.dropped.as_ref();
        dropped.map_or(own, |dropped| dropped.digest_under(own))
    }

    /// Whether the cause is an empty copy, with no dropped text beneath. A marked function leaves
    /// such a cause if the failure has a line but no text to log.
    pub(crate) fn has_no_text(&self) -> bool {
        let copy = self.cause().error.top().downcast_ref();
        copy.is_some_and(TextChain::is_empty)
            && self
                .0
                .state
                .dropped
                .as_ref()
                .is_none_or(|copy| copy.texts.is_empty())
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        announce(self, Listen::Source);
        Some(self.shown_source())
    }
}

/// Keeps the [`io::ErrorKind`] of the first `io::Error` among the causes.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = error.find().map_or(io::ErrorKind::Other, io::Error::kind);
        Self::new(kind, error)
    }
}
