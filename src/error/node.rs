//! An error is a linked list. Each wrapper puts a node in front, and changes none behind it.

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

pub(crate) const MAX_FRAMES: usize = 64;

/// A `Result` whose error is [`Error`] unless you name another.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with its cause and the wrappers that it passed.
///
/// It is one word wide and cheap to clone. It holds:
///
/// - The *cause*, which is the error or the panic that was wrapped. [`find`](Self::find) gives it
///   back with its type.
/// - The [*frames*](Self::frames), which are the lines of code that the failure passed.
/// - The [*operation*](Self::operation), which is the name of what failed.
/// - An [id](Self::id) for this one failure, and a [*fingerprint*](Self::fingerprint) that its
///   repeats share.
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
/// `find` searches an `eyre::Report` as it does anyhow's.
///
/// # Printing
///
/// | Format | Gives |
/// |---|---|
/// | `{}` | one line that names the operation, with no text from the cause |
/// | `{:#}` | that line, with the causes added, and once a layer has reported it, the request's earlier failures |
/// | [`redacted()`](Self::redacted) | the same without secrets, for a text that leaves the process |
/// | `{:?}` | a report for a person: id, causes, frames and backtrace |
///
/// Control characters are escaped, and a cause whose text was already shown is left out. If the
/// last cause says more under `{:#}` than under `{}`, as error-stack's report does, it is shown so.
///
/// # Nesting
///
/// Wrapping an `Error` again adds a [`Frame`](crate::Frame) and keeps the [id](Self::id). That
/// also holds if you have put it inside another error: as its source, or in a transparent variant,
/// a box, an `Arc` or an `io::Error`. Your error is kept, and becomes the new
/// [`source`](std::error::Error::source).
///
/// # Limits
///
/// - A walk along the chain stops after 512 errors, so a cyclic `source()` ends.
/// - 64 frames are kept: the innermost 63 and the outermost. The others are only counted, and
///   their context is dropped. Past 64 frames, so is any error that you put around this one.
/// - A report shows 32 causes in 16 KiB, and always the first and the last. It shows the start and the
///   end of a text of over 4 KiB, or only the start of one of over 17 KiB. The cause itself stays whole.
pub struct Error(pub(super) Arc<Node>);

// A cause is only ever lent out by shared reference, as anyhow's is.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

pub(super) struct Node {
    pub(super) state: State,
    pub(super) frame: Option<Frame>,
    /// What was wrapped, unless that was just `inner`. The last node always has one.
    pub(super) cause: Option<Cause>,
    /// The failure as it was before. If there is a cause, it is somewhere in that one's chain.
    pub(super) inner: Option<Error>,
    pub(super) role: NodeRole,
}

/// What each node takes over from the one before.
#[derive(Clone)]
pub(super) struct State {
    pub(super) id: ErrorId,
    pub(super) phase: Phase,
    pub(super) history: History,
    /// How many frames there were, including those that aren't kept.
    pub(super) frames: usize,
    /// Errors that the user put around this one were dropped, at the limit of frames.
    pub(super) lost_causes: bool,
    /// The outermost cause has to go back to its owner, so a clone has a copy of it.
    pub(super) is_lent: bool,
    /// What tracked and marked functions threw away as they made the error. It goes beneath it.
    pub(super) dropped: Option<Arc<ErrorCopy>>,
    pub(super) earlier: EarlierFailures,
}

pub(super) enum NodeRole {
    Ordinary,
    /// It stands for `inner` in a framework's hands, and a clone is a clone of that.
    ///
    /// It may have what `source()` gives in place of the cause, and a function to call as it drops.
    Proxy(Option<BoxError>, Option<fn(&Error)>),
}

impl Error {
    /// Starts a failure, or continues `inner`. It needs a [frame](Self::push) before anybody sees it.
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

    /// Adds the outermost frame.
    pub(crate) fn push(mut self, frame: Frame, phase: Phase) -> Self {
        if self.0.frame.is_some() {
            self = self.behind();
        }
        let node = self.node_mut();
        node.frame = Some(frame);
        node.state.frames = node.state.frames.saturating_add(1);
        if phase != Phase::Call {
            node.state.phase = phase;
        }
        // Past the limit, the new frame takes the place of the one before.
        let is_spare = |inner: &mut Self| inner.0.state.frames > MAX_FRAMES;
        while let Some(spare) = node.inner.take_if(is_spare) {
            node.inner.clone_from(&spare.0.inner);
        }
        self
    }

    pub(crate) fn history(&self) -> &History {
        &self.0.state.history
    }

    pub(crate) fn history_mut(&mut self) -> &mut History {
        &mut self.node_mut().state.history
    }

    /// Gives a new failure the id that a client has been told.
    pub(crate) fn set_id(&mut self, id: ErrorId) {
        self.node_mut().state.id = id;
    }

    /// Puts a cause that was thrown away beneath all that the failure has.
    pub(crate) fn add_dropped(&mut self, dropped: Option<Arc<ErrorCopy>>) {
        if dropped.is_some() {
            let state = &mut self.node_mut().state;
            state.dropped = ErrorCopy::join(state.dropped.take(), dropped);
        }
    }

    /// Returns `false` if an inner layer has added that failure already.
    pub(crate) fn add_earlier(&mut self, new: EarlierFailure) -> bool {
        self.node_mut().state.earlier.add(new)
    }

    /// Continues this failure beneath `cause`, the user's error that holds it.
    pub(crate) fn under(mut self, cause: Cause) -> Self {
        // An eyre report is kept for what its handler holds.
        let is_mere_box = cause.links().next().is_none() && !cause.is_eyre();
        // Each cause that is kept makes the chain, and the recursion that drops it, deeper.
        if !is_mere_box && self.frames_passed() < MAX_FRAMES {
            return Self::unframed(cause, Some(self));
        }
        // A status that is dropped is as a rule the one that was made from the error beneath it.
        let is_loss = cause.is_eyre() || cause.links().any(|link| tonic::kind(link).is_none());
        contain("a cause's Drop", || drop(cause));
        if is_loss {
            self.node_mut().state.lost_causes = true;
        }
        self
    }

    /// The frame that [`Error::new`] has just added, unless a clone shares it.
    pub(crate) fn by_hand_frame(&mut self) -> Option<&mut Frame> {
        let frame = Arc::get_mut(&mut self.0)?.frame.as_mut()?;
        (frame.kind == Kind::ByHand).then_some(frame)
    }

    /// The first node, or a new one in front of it if a clone would see the change.
    pub(super) fn node_mut(&mut self) -> &mut Node {
        if Arc::strong_count(&self.0) > 1 || matches!(self.0.role, NodeRole::Proxy(..)) {
            *self = Self(Arc::clone(&self.0)).behind();
        }
        Arc::get_mut(&mut self.0).expect("no clone shares the node, and no `Weak` is ever made")
    }

    /// Puts a node in front that adds nothing to the failure yet.
    fn behind(self) -> Self {
        let state = self.0.state.clone();
        Self::of(
            state,
            None,
            Some(self.without_empty_node()),
            NodeRole::Ordinary,
        )
    }

    fn without_empty_node(self) -> Self {
        match &self.0.inner {
            Some(inner) if self.0.frame.is_none() && self.0.cause.is_none() => inner.clone(),
            _ => self,
        }
    }

    /// A proxy whose `source()` is `source`, or that calls `on_drop`. No clone delays that.
    pub(crate) fn into_proxy(self, source: Option<BoxError>, on_drop: Option<fn(&Self)>) -> Self {
        let role = NodeRole::Proxy(source, on_drop);
        Self::of(self.0.state.clone(), None, Some(self.clone()), role)
    }

    /// A proxy whose `source()` leads to the texts of the causes, and to none of their types.
    pub(crate) fn with_types_hidden(self) -> Self {
        let texts = TextChain::boxed(self.texts_for_caller(), None);
        self.into_proxy(Some(texts), None)
    }

    /// This error and each earlier state of it.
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
