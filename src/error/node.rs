//! The data structure of [`Error`]: a linked list of reference-counted nodes, outermost first.
//!
//! Each wrapper puts a node in front. A node that is shared is never changed, so clones are cheap
//! and don't affect each other. An I/O error that passed a `?`, the user's own error type and a
//! layer looks like this:
//!
//! ```text
//! Node { frame: the layer, cause: AppError }
//!   -> Node { frame: the `?`, cause: io::Error }
//! ```

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use tower::BoxError;

use super::cause::Cause;
use super::copy::ErrorCopy;
use super::earlier::{EarlierFailure, EarlierFailures};
use super::frame::{Frame, Kind};
use super::history::History;
use super::id::ErrorId;
use super::phase::Phase;
use super::texts::TextChain;
use crate::catch::contain;
use crate::foreign::tonic;

/// The most frames that an error keeps: the innermost 63 and the outermost.
pub(crate) const MAX_FRAMES: usize = 64;

/// A `Result` whose error is [`Error`] unless you name another.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with its cause and the wrappers that the failure passed.
///
/// An `Error` is one word wide and cheap to clone, and holds:
///
/// - The *cause*, which is the error or the panic that was wrapped. [`find`](Self::find) returns
///   the cause by type.
/// - The [*frames*](Self::frames), which are the lines of code that the failure passed.
/// - The [*operation*](Self::operation), which is the name of what failed.
/// - An [id](Self::id) for this one failure, and a [*fingerprint*](Self::fingerprint) that all
///   repeats of the fault share.
///
/// ```
/// use std::num::ParseIntError;
/// use wrap_error::Error;
///
/// let error = Error::new("x".parse::<u8>().unwrap_err());
/// assert!(error.find::<ParseIntError>().is_some());
/// assert_eq!(format!("{error}"), "operation failed");
/// assert_eq!(format!("{error:#}"), "operation failed: invalid digit found in string");
/// ```
///
/// A cause can be any `Into<BoxError> + 'static`: a std error that is `Send + Sync`, a
/// [`BoxError`], an [`anyhow::Error`], a `String` or a `&'static str`. With the `eyre` feature,
/// `find` searches an `eyre::Report` just like an `anyhow::Error`.
///
/// # Printing
///
/// | Format | Prints |
/// |---|---|
/// | `{}` | one line that names the operation, with no text from the cause |
/// | `{:#}` | that line, the causes and, after a layer's report, the request's earlier failures |
/// | [`redacted()`](Self::redacted) | `{:#}` without secrets, for a text that leaves the process |
/// | `{:?}` | a report for a person: id, causes, earlier failures, frames and backtrace |
///
/// Control characters are escaped, and a cause whose text was already shown is left out. If the
/// last cause prints more under `{:#}` than under `{}`, as error-stack's report does, the longer
/// text is shown.
///
/// # Nesting
///
/// Wrapping an `Error` again adds a [`Frame`](crate::Frame) and keeps the [id](Self::id). That also
/// holds if you have put the `Error` inside another error: as the source, or in a transparent
/// variant, a box, an `Arc` or an `io::Error`. Your error is kept, and becomes the new
/// [`source`](std::error::Error::source).
///
/// # Limits
///
/// - A walk along the chain stops after 512 errors, so a cyclic `source()` ends.
/// - 64 frames are kept: the innermost 63 and the outermost. The other frames are only counted, and
///   their context is dropped. Past 64 frames, any error that you put around the `Error` is dropped
///   too.
/// - A report shows at most 32 causes in 16 KiB, always including the first and the last. A text of
///   over 4 KiB is cut to the start and the end, and a text of over 17 KiB to the start alone. The
///   cause itself stays whole.
pub struct Error(pub(super) Arc<Node>);

// As in anyhow, a cause is only ever exposed by shared reference.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

/// One step of a failure, which may add a frame, a cause or both to `inner`.
pub(super) struct Node {
    pub(super) state: State,
    pub(super) frame: Option<Frame>,
    /// The foreign error that this node wraps. `None` if the node only continues `inner`. The last
    /// node always has a cause.
    pub(super) cause: Option<Cause>,
    /// The failure before this step. If the node has a cause, `inner` lies beneath that cause.
    pub(super) inner: Option<Error>,
    pub(super) role: NodeRole,
}

/// The facts about the whole failure. A new node starts with a clone of the inner node's state, so
/// the outermost node's state is the current state.
#[derive(Clone)]
pub(super) struct State {
    pub(super) id: ErrorId,
    pub(super) phase: Phase,
    pub(super) history: History,
    /// How many frames were added, including the frames that aren't kept.
    pub(super) frames: usize,
    /// An error that the user put around this `Error` was dropped, at the limit of frames.
    pub(super) lost_causes: bool,
    /// The outermost cause has to go back to its owner, so a clone gets a copy of that cause.
    pub(super) is_lent: bool,
    /// The errors that tracked and marked functions discarded on the way to this error. A report
    /// shows these errors beneath all other causes.
    pub(super) dropped: Option<Arc<ErrorCopy>>,
    pub(super) earlier: EarlierFailures,
}

pub(super) enum NodeRole {
    Ordinary,
    /// The node stands in for `inner` while a framework holds the error, as the source of a
    /// `Status` for example. Cloning a proxy clones `inner`.
    ///
    /// The fields are a substitute for `source()` to return, and a function to call with `inner`
    /// when the proxy drops.
    Proxy(Option<BoxError>, Option<fn(&Error)>),
}

impl Error {
    /// Starts a failure, or continues `inner`. The caller must [add a frame](Self::push) before
    /// user code sees the error.
    pub(crate) fn unframed(cause: Cause, inner: Option<Self>) -> Self {
        let state = inner.as_ref().map(|inner| inner.0.state.clone());
        let state = state.unwrap_or_else(|| State {
            id: ErrorId::new(),
            phase: Phase::Call,
            history: History::default(),
            frames: 0,
            lost_causes: false,
            is_lent: false,
            dropped: None,
            earlier: EarlierFailures::default(),
        });
        let inner = inner.map(Self::without_empty_node);
        Self::of(state, Some(cause), inner, NodeRole::Ordinary)
    }

    fn of(state: State, cause: Option<Cause>, inner: Option<Self>, role: NodeRole) -> Self {
        Self(Arc::new(Node {
            state,
            frame: None,
            cause,
            inner,
            role,
        }))
    }

    /// Adds the outermost frame. A `phase` other than [`Phase::Call`] replaces the error's phase.
    pub(crate) fn push(mut self, frame: Frame, phase: Phase) -> Self {
        if self.0.frame.is_some() {
            self = self.with_empty_node();
        }
        let node = self.node_mut();
        node.frame = Some(frame);
        node.state.frames = node.state.frames.saturating_add(1);
        if phase != Phase::Call {
            node.state.phase = phase;
        }
        // Past the limit, the new frame replaces the previous outermost frame.
        let is_excess = |inner: &mut Self| inner.0.state.frames > MAX_FRAMES;
        while let Some(excess) = node.inner.take_if(is_excess) {
            node.inner.clone_from(&excess.0.inner);
        }
        self
    }

    pub(crate) fn history(&self) -> &History {
        &self.0.state.history
    }

    pub(crate) fn history_mut(&mut self) -> &mut History {
        &mut self.node_mut().state.history
    }

    /// Replaces the id of a new failure with an id that a client or the log already has.
    pub(crate) fn set_id(&mut self, id: ErrorId) {
        self.node_mut().state.id = id;
    }

    /// Adds a copy of a discarded error, beneath all the causes that the failure has.
    pub(crate) fn add_dropped(&mut self, dropped: Option<Arc<ErrorCopy>>) {
        if dropped.is_some() {
            let state = &mut self.node_mut().state;
            state.dropped = ErrorCopy::join(state.dropped.take(), dropped);
        }
    }

    /// Adds an earlier failure. Returns `false` if an inner layer has added that failure already.
    pub(crate) fn add_earlier(&mut self, new: EarlierFailure) -> bool {
        self.node_mut().state.earlier.add(new)
    }

    /// Continues this failure beneath `cause`, the user's error that holds this `Error`.
    ///
    /// Drops `cause` if `cause` is only a box around the `Error`, or at the limit of frames.
    pub(crate) fn under(mut self, cause: Cause) -> Self {
        // An eyre report is kept even with no links, because the report's handler holds data.
        let is_mere_box = cause.links().next().is_none() && !cause.is_eyre();
        // The limit is needed because each kept cause deepens the recursion that drops the chain.
        if !is_mere_box && self.frames_passed() < MAX_FRAMES {
            return Self::unframed(cause, Some(self));
        }
        // Dropping a `Status` is no loss: the status was usually built from the error beneath.
        let is_loss = cause.is_eyre() || cause.links().any(|link| tonic::kind(link).is_none());
        contain("a cause's Drop", || drop(cause));
        if is_loss {
            self.node_mut().state.lost_causes = true;
        }
        self
    }

    /// The outermost frame, if [`Error::new`] added that frame and no clone shares the node.
    pub(crate) fn by_hand_frame(&mut self) -> Option<&mut Frame> {
        let frame = Arc::get_mut(&mut self.0)?.frame.as_mut()?;
        (frame.kind == Kind::ByHand).then_some(frame)
    }

    /// Returns the first node for mutation. If that node is shared or is a proxy, first puts a new
    /// node in front, so that no clone sees the change.
    pub(super) fn node_mut(&mut self) -> &mut Node {
        if Arc::strong_count(&self.0) > 1 || matches!(self.0.role, NodeRole::Proxy(..)) {
            *self = Self(Arc::clone(&self.0)).with_empty_node();
        }
        Arc::get_mut(&mut self.0).expect("no clone shares the node, and no `Weak` is ever made")
    }

    /// Puts an empty node in front: a node with the same state, no frame and no cause.
    fn with_empty_node(self) -> Self {
        let state = self.0.state.clone();
        Self::of(
            state,
            None,
            Some(self.without_empty_node()),
            NodeRole::Ordinary,
        )
    }

    /// Skips the first node if that node has no frame and no cause, so empty nodes don't pile up.
    fn without_empty_node(self) -> Self {
        match &self.0.inner {
            Some(inner) if self.0.frame.is_none() && self.0.cause.is_none() => inner.clone(),
            _ => self,
        }
    }

    /// Puts a [proxy](NodeRole::Proxy) in front, whose `source()` returns `source` if given, and
    /// whose drop calls `on_drop`. Clones don't share the proxy, so no clone delays `on_drop`.
    pub(crate) fn into_proxy(self, source: Option<BoxError>, on_drop: Option<fn(&Self)>) -> Self {
        let role = NodeRole::Proxy(source, on_drop);
        Self::of(self.0.state.clone(), None, Some(self.clone()), role)
    }

    /// Returns a proxy whose sources have the texts of the causes but not the types, so that a
    /// framework's downcast finds no cause.
    pub(crate) fn with_types_hidden(self) -> Self {
        let texts = TextChain::boxed(self.texts_for_caller(), None);
        self.into_proxy(Some(texts), None)
    }

    /// The nodes of the list, outermost first.
    pub(super) fn nodes(&self) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&*self.0), |node| Some(&*node.inner.as_ref()?.0))
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if let (NodeRole::Proxy(_, Some(on_drop)), Some(inner)) = (&self.role, &self.inner) {
            on_drop(inner);
        }
    }
}
