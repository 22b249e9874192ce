//! Rewriting a function's body, in one walk.
//!
//! Each `?` that leaves the function comes to wrap or convert its error, and each other exit gets a
//! hook (`exits.rs`), also among a macro's arguments (`macros.rs`). The other files are for `note = true`.

mod chain;
mod discard_sites;
mod exits;
mod last_argument;
mod macros;
mod next;
mod rewriter;

pub(crate) use next::mark_runs;
pub(crate) use rewriter::rewrite;
