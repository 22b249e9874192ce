//! Finds the user's body in the expansion of `#[tracing::instrument]`.
//!
//! An `#[instrument]` above `#[wrap_error]` expands first. That expansion can move the body into a
//! closure or an async block, where the rewriter would otherwise leave each `?` alone.

use quote::ToTokens;
use syn::{Block, Expr, Local, Pat, Stmt};

use crate::token_summary::TokenSummary;

/// The variable that `#[instrument]` declares in an `if false` right before the user's body, except
/// under `#[async_trait]`.
const BEFORE_BODY: &str = "__tracing_attr_fake_return";

/// Whether the code is an expansion of `#[instrument]`, with the user's body somewhere inside.
pub(crate) fn has_expanded(code: &TokenSummary) -> bool {
    code.has("__tracing_attr_span")
}

/// Whether the code contains [`BEFORE_BODY`], and so the user's body. The closure that
/// `#[instrument]` makes for a sync function does.
pub(crate) fn holds_body(code: &impl ToTokens) -> bool {
    TokenSummary::of(code).has(BEFORE_BODY)
}

/// Whether the block is directly around the user's body: `{ if false { BEFORE_BODY } BODY }`.
pub(crate) fn is_around_body(block: &Block) -> bool {
    matches!(block.stmts.first(), Some(Stmt::Expr(Expr::If(first), _)) if holds_body(first))
}

/// Returns the block with the user's body, if the statement is
/// `let __tracing_instrument_future = async move { .. };`.
pub(crate) fn async_body(local: &mut Local) -> Option<&mut Block> {
    let is_body =
        matches!(&local.pat, Pat::Ident(name) if name.ident == "__tracing_instrument_future");
    let Expr::Async(future) = &mut *local.init.as_mut().filter(|_| is_body)?.expr else {
        return None;
    };
    // With `err` or `ret`, the outer block awaits an inner block with the body, then logs an event.
    let block = &mut future.block;
    if TokenSummary::of(block).has("event") && awaited_first(block).is_some() {
        return awaited_first(block);
    }
    Some(block)
}

/// Returns the inner block, if `block` starts with a `let` or a `match` of `async { .. }.await`.
fn awaited_first(block: &mut Block) -> Option<&mut Block> {
    let value = match block.stmts.first_mut()? {
        Stmt::Local(local) => &mut local.init.as_mut()?.expr,
        Stmt::Expr(Expr::Match(matched), _) => &mut matched.expr,
        _ => return None,
    };
    let Expr::Await(awaited) = &mut **value else {
        return None;
    };
    match &mut *awaited.base {
        Expr::Async(future) => Some(&mut future.block),
        _ => None,
    }
}
