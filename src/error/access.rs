//! What can be asked of an error.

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
    /// The name of what failed: that of the outermost layer or function that the failure passed.
    #[must_use]
    pub fn operation(&self) -> &str {
        let outermost = self.frames_outermost_first().next();
        outermost.map_or("", Frame::operation)
    }

    /// The lines that the failure passed, innermost first: each wrapper, and each `?` that is known.
    ///
    /// Unlike a backtrace, this follows a failure across `.await`, and needs no debug info.
    #[must_use]
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame> + ExactSizeIterator + Clone {
        let frames: Vec<_> = self.frames_outermost_first().collect();
        frames.into_iter().rev()
    }

    /// What the wrapped code was doing.
    #[must_use]
    pub fn phase(&self) -> Phase {
        self.0.state.phase
    }

    /// Whether the cause is a [`Panic`].
    ///
    /// With the `tokio` feature, so is the `JoinError` of a task that panicked.
    #[must_use]
    pub fn is_panic(&self) -> bool {
        self.panic().is_some()
    }

    /// The first `T` in the chain of causes.
    ///
    /// It also looks where `source()` doesn't: at an `anyhow::Error`'s top error and typed
    /// context, inside an [`io::Error`], and behind a `Box` or an `Arc`.
    ///
    /// It can't see the error inside an `#[error(transparent)]` variant: find your enum, and match
    /// on it. Nor can it see the top error of an `anyhow::Error` that was turned into a `BoxError`,
    /// or the types of a [noted](crate::note_cause) cause, which is only a copy of texts.
    #[must_use]
    pub fn find<T: StdError + Send + Sync + 'static>(&self) -> Option<&T> {
        let beside_the_chain = || self.causes().find_map(Cause::find_beside_the_chain);
        self.links().find_map(downcast).or_else(beside_the_chain)
    }

    /// The `T` that a wrapper attached, or the outermost one if several did.
    #[must_use]
    pub fn context<T: 'static>(&self) -> Option<&T> {
        let mut contexts = self.frames_outermost_first().filter_map(Frame::context);
        contexts.find_map(|context| context.get(TypeId::of::<T>())?.downcast_ref())
    }

    /// The failure's id, which the log event and our answers to clients carry too.
    #[must_use]
    pub fn id(&self) -> ErrorId {
        self.0.state.id
    }

    /// A value to group failures by. Repeats of one fault have the same, in every process of one
    /// build.
    ///
    /// ```
    /// let parse = |text: &str| wrap_error::wrap(|| text.parse::<u8>()).unwrap_err();
    /// assert_eq!(parse("x").fingerprint(), parse("y").fingerprint());
    /// assert_ne!(parse("x").fingerprint(), parse("256").fingerprint());
    /// ```
    ///
    /// Its first 8 hex digits outlive a deploy. A moved line, another machine and another compiler
    /// don't change them, though an upgrade that changes an error's `Debug` does. They come from:
    ///
    /// - The name of the innermost frame, and its file's path from the last `src/`. So files of one
    ///   name in two crates of a workspace count as one.
    /// - The names of the types and variants in the first 8 causes, at every depth, as a derived
    ///   `Debug` prints them. `Db(PoolTimedOut)` differs from `Db(RowNotFound)`.
    /// - The kind of an `io::Error`, and the code of a `Problem` or a `Status`.
    /// - The code of sqlx's `PgDatabaseError`, `SqliteError` and `MySqlDatabaseError`, and the
    ///   status of reqwest's error.
    /// - The status of the service's own answer, if its cause was noted or no line is known.
    /// - The file and the kinds of the latest earlier failure that a note has blamed on the server.
    /// - A panic's file, after [`install_panic_hook`](crate::install_panic_hook).
    ///
    /// The other 8 also come from:
    ///
    /// - The line and the column of the innermost frame, and those of a panic. So one `?` is one
    ///   fault on every route.
    /// - The line and the kinds of the latest earlier failure.
    /// - The route or the gRPC method, if the failure came in a response and no line is known.
    ///
    /// # What counts as one fault
    ///
    /// Failures that differ only in their texts have one fingerprint, unless their lines differ.
    /// Two bare `Status::internal("..")` in one method are one fault, for example.
    ///
    /// Other numbers, `Some` and `None` don't count, since a client may choose them. Nor does
    /// anything inside a string, a list, a set, a map or another `Error`, or after the first 128
    /// values of a `Debug`, or after a field such as `backtrace`, which would be slow to print. Of
    /// a marked function's error that has only `Debug`, only the first name counts. A
    /// hand-written `Debug` that prints a capitalised word can pass for a name.
    #[must_use]
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint::of(self)
    }

    /// Whether a callback has seen this failure already.
    ///
    /// Inside a callback, and in a clone made there, that means an inner wrapper's callback.
    #[must_use]
    pub fn was_reported(&self) -> bool {
        self.history().reported
    }

    /// The backtrace, if `RUST_LIB_BACKTRACE` or `RUST_BACKTRACE` asks for one.
    ///
    /// It is an `anyhow::Error`'s own, or the one that the
    /// [panic hook](crate::install_panic_hook) took, or else the innermost wrapper's.
    #[must_use]
    pub fn backtrace(&self) -> Option<&Backtrace> {
        self.innermost_cause().backtrace()
    }
}

/// What only the crate asks.
impl Error {
    /// The frames that are kept.
    pub(crate) fn frames_outermost_first(&self) -> impl Iterator<Item = &Frame> {
        // Past the limit, the node at the limit stays only for its cause.
        let hidden = (self.frames_passed() > MAX_FRAMES).then_some(MAX_FRAMES);
        let shown = self
            .nodes()
            .filter(move |node| Some(node.state.frames) != hidden);
        shown.filter_map(|node| node.frame.as_ref())
    }

    /// Only a wrapper makes a `Panic`, so none is among the sources of somebody else's error.
    pub(crate) fn panic(&self) -> Option<&Panic> {
        let caught = self.innermost_cause().error.top().downcast_ref();
        caught.or_else(|| self.causes().find_map(|cause| cause.task_panic.as_deref()))
    }

    pub(crate) fn frames_passed(&self) -> usize {
        self.0.state.frames
    }

    /// The frames that are the user's lines, outermost first.
    pub(super) fn users_frames(&self) -> impl Iterator<Item = &Frame> {
        let outermost = self.frames_outermost_first().next();
        let is_users = move |frame: &&Frame| outermost.is_none_or(|last| !frame.is_foreign(last));
        self.frames_outermost_first().filter(is_users)
    }

    /// The frames of the user's that are this failure's own, and no layer's or note's.
    pub(crate) fn own_frames(&self) -> impl Iterator<Item = &Frame> {
        self.users_frames()
            .filter(|frame| frame.kind != Kind::Shared)
    }

    /// Where the failure started: the innermost frame that is the user's, if there is one.
    pub(crate) fn place(&self) -> &Frame {
        let outermost = || self.frames_outermost_first().next();
        let place = self.users_frames().last().or_else(outermost);
        place.expect(HAS_A_FRAME)
    }

    /// What this error and each one inside it was made from, outermost first.
    pub(crate) fn causes(&self) -> impl Iterator<Item = &Cause> {
        self.nodes().filter_map(|node| node.cause.as_ref())
    }

    pub(crate) fn cause(&self) -> &Cause {
        self.causes().next().expect(HAS_A_CAUSE)
    }

    pub(crate) fn innermost_cause(&self) -> &Cause {
        self.causes().last().expect(HAS_A_CAUSE)
    }

    /// The links of each cause, and between them the errors of ours that they hold.
    pub(crate) fn links(&self) -> impl Iterator<Item = Link<'_>> {
        let of_nodes = self.nodes().filter_map(|node| {
            let inner = node.inner.as_ref().map(|inner| inner as Link<'_>);
            Some(node.cause.as_ref()?.links().chain(inner))
        });
        of_nodes.flatten().take(MAX_DEPTH)
    }

    /// Whether errors that the user put around this one were dropped, at the limit of frames.
    pub(crate) fn has_lost_causes(&self) -> bool {
        self.0.state.lost_causes
    }

    /// What `source()` gives.
    pub(super) fn shown_source(&self) -> Link<'_> {
        match &self.0.role {
            NodeRole::Proxy(Some(source), _) => &**source,
            _ => self.cause().error.top(),
        }
    }

    /// What the types of the innermost cause, and of the dropped ones, add to a fingerprint.
    pub(super) fn digest(&self) -> u64 {
        let own = self.innermost_cause().digest();
        let dropped = self.0.state.dropped.as_ref();
        dropped.map_or(own, |dropped| dropped.digest_under(own))
    }

    /// Whether it is the note of a marked function that had a line to tell, and no text.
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
