//! Rewrites the body of a `#[wrap_error]` function, so that each failure reports its line.
//!
//! - An *exit* is an expression by which the function may return an error: a `?`, the value of a
//!   `return`, the tail expression, or a macro such as `bail!`.
//! - An *exit hook* is a statement before an exit other than a `?`. The hook records the exit's
//!   line in the slot, which holds the state of the call.
//! - A *discard site* is a place where a `?` or a `.map_err(..)` may drop an error. Under
//!   `note = true`, the error is copied there for the log.
//!
//! Read `rewriter.rs` first, which walks the body and rewrites each `?`. `exits.rs` makes the exit
//! hooks, and `macros.rs` reaches into macro arguments. The other files are for `note = true`.

mod chain;
mod discard_sites;
mod exits;
mod last_argument;
mod macros;
mod next;
mod rewriter;

pub(crate) use next::mark_runs;
pub(crate) use rewriter::rewrite;
