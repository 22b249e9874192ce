//! A request's *trail*: the failures of its marked and kept functions, and its notes.
//!
//! A `StatusCode` has no identity, so nothing can tell whether the 500 that a handler returns is the
//! 500 that a helper returned earlier. The trail doesn't guess. Each failure becomes an [`Entry`], and
//! an entry leaves the trail only when it is known to be a cause. If the request is reported, the
//! other entries follow the causes as *earlier failures*:
//!
//! ```text
//! GET /cart failed: 409 Conflict: stale version; earlier at src/cache.rs:25: the cache is down
//! ```
//!
//! | File | What it decides |
//! |---|---|
//! | `exit.rs` | which entries are the cause of a marked function's failure |
//! | `cause.rs` | whether a later note or error is the same failure as the request's cause |
//! | `list.rs` | which entries are kept, and what they add to the error that is reported |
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
