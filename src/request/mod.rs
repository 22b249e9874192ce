//! What belongs to the request in progress, for code that has no way to return it to the layer.
//!
//! A layer opens a [`Scope`] around each call and poll. The code inside leaves two kinds of thing:
//!
//! - *Notes* last as long as the request: its cause, and the [origins](Origins) of its errors.
//! - *Signals* last for one poll: the source of a gRPC status, a cancellation, a panic, or the
//!   type of a handler's error.
//!
//! Outside any scope, leaving one does nothing.

mod contents;
mod current;
mod forgotten;
mod likeness;
mod marked;
mod origin;
mod origins;
mod panic;
mod part;
mod scope;
mod signals;
mod trace;

pub(crate) use contents::{Notes, StatusSource};
pub(crate) use current::{
    adopt_unsent, callees, end_call, has_cause, has_evidence, has_origins, is_repeat, leave_unsent,
    set_cause, start_call, take_cause, with_call, with_evidence, with_marked, with_origins,
    with_own_origins,
};
pub(crate) use likeness::Likeness;
pub use marked::{Callees, Evidence, Marked};
pub use origins::Origins;
pub use part::Part;
pub(crate) use part::replace_callees;
pub(crate) use scope::{Scope, is_in_scope};
pub(crate) use signals::{
    panic_spans, signal_answering, signal_cancellation, signal_panic, signal_status,
    take_answering, take_cancellation, take_statuses,
};
pub(crate) use trace::Trace;
