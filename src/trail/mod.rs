//! A request's *trail*: the request's notes, and the failures of marked and kept functions.
//!
//! A *note* is a call of `note_cause!`. A *marked* function is under `#[wrap_error(note = true)]`, and
//! a *kept* function returns its error unchanged, as under `keep = true`.
//!
//! A `StatusCode` has no identity, so nothing can tell whether the 500 that a handler returns is
//! the 500 that a helper returned earlier. The trail doesn't guess. Each failure becomes an
//! [`Entry`], and an entry is taken off the trail when the entry is known to be a cause. If the
//! request is reported, the other entries follow the causes as *earlier failures*:
//!
//! ```text
//! GET /cart failed: 409 Conflict: stale version; earlier at src/cache.rs:25: the cache is down
//! ```
//!
//! An entry holds a copy of an error, and the error's [`Trace`]: the lines that the error passed,
//! and the errors that were *dropped* to make the error, as by `.map_err(|_| ..)`. A *helper* is a
//! marked function with a marked caller, and a *handler* is a marked function without one.
//!
//! Read `entry.rs` and `trace.rs` first. The other files make the decisions:
//!
//! | File | Decides |
//! |---|---|
//! | `exit.rs` | which entries are the cause of a marked function's failure |
//! | `cause.rs` | whether a later note or error is the same failure as the request's cause |
//! | `list.rs` | which entries stay, and what the entries add to the reported error |
//!
//! These are plain data types. The module `request` holds the trail of the current request.

mod cause;
mod entry;
mod exit;
mod list;
mod trace;

pub(crate) use cause::RequestCause;
pub(crate) use entry::Entry;
pub(crate) use exit::{ExitState, NoteReach};
pub(crate) use list::Trail;
pub(crate) use trace::Trace;
