//! Finding the user's body in what `#[tracing::instrument]` has made of it.
//!
//! Written above ours, that attribute expands first. It moves the body into a closure or an async
//! block, where a `?` would otherwise be left alone.

use quote::ToTokens;
use syn::{Block, Expr, Local, Pat, Stmt};

use crate::token_summary::TokenSummary;

/// What is declared in an `if false` before the body, except under `#[async_trait]`.
const BEFORE_BODY: &str = "__tracing_attr_fake_return";

/// Whether the code is that attribute's own, and has the body somewhere inside.
pub(crate) fn has_expanded(code: &TokenSummary) -> bool {
    code.has("__tracing_attr_span")
}

/// Whether the code holds the body, as a sync function's closure does.
pub(crate) fn holds_body(code: &impl ToTokens) -> bool {
    TokenSummary::of(code).has(BEFORE_BODY)
}

/// Whether the block is the one right around the body.
pub(crate) fn is_around_body(block: &Block) -> bool {
    matches!(block.stmts.first(), Some(Stmt::Expr(Expr::If(first), _)) if holds_body(first))
}

/// The body of an async function or block, if this statement holds it.
pub(crate) fn async_body(local: &mut Local) -> Option<&mut Block> {
    let mixed_site =
        matches!(&local.pat, Pat::Ident(name) if name.ident == "__tracing_instrument_future");
    let Expr::Async(future) = &mut *local.init.as_mut().filter(|_| mixed_site)?.expr else {
        return None;
    };
    // With `err` or `ret`, the body is awaited in one more block, which then emits an event.
    let block = &mut future.block;
    if TokenSummary::of(block).has("event") && awaited_first(block).is_some() {
        return awaited_first(block);
    }
    Some(block)
}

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
