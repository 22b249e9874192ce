//! The state of the request in progress, for code that can't return data to the layer.
//!
//! A layer opens a [`Scope`] around each call and poll, which puts the request's state into a
//! thread-local. Code inside the scope can store two kinds of data there:
//!
//! - *Notes* last as long as the request: the [trail](crate::trail) and the origins.
//! - *Signals* last for one poll: the source of a gRPC status, a cancellation, a panic, or the
//!   report of an error that left an inner layer unchanged.
//!
//! Outside any scope, storing a note or a signal does nothing.
//!
//! An *origin* pairs the printed form of a user's error with the lines that the error passed, since
//! nothing can be added to the error itself. Errors that print alike are *identical*. If identical
//! errors have different origins, those origins are *ambiguous*.
//!
//! A function is *marked* by `note = true`, *kept* by `keep = true`, and *tracked* by
//! `#[track_from]`.
//!
//! Read `scope.rs` first, and then `contents.rs`. For origins, start with `origins.rs`.

mod contents;
mod forgotten;
mod function;
mod origin;
mod origins;
mod panic;
mod panic_hook;
mod printed_error;
mod scope;
mod signals;
mod tracked;
mod trail;

pub(crate) use contents::{FunctionState, Notes, Role, StatusSource};
pub(crate) use function::{RoleGuard, if_exit_state, in_function, role, with_exit_state};
pub use panic_hook::install_panic_hook;
pub(crate) use printed_error::PrintedError;
pub(crate) use scope::{Scope, is_in_scope};
pub(crate) use signals::{
    panic_spans, signal_cancellation, signal_kept, signal_status, take_cancellation, take_kept,
    take_statuses,
};
pub(crate) use tracked::{end_call, has_origins, is_repeat, start_call, with_call, with_origins};
pub(crate) use trail::{
    add_trail_to, clear_cause, clear_stale_cause, has_cause_for, has_returned_error, leave_unsent,
    set_cause, take_cause, take_cause_of, trace_of_returned, with_trail,
};
