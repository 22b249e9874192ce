//! Giving each `Err(..)` that a function returns its own line.

use proc_macro2::{Ident, Span};
use quote::quote_spanned;
use syn::{Block, Expr, ExprCall, Pat, Stmt};

use crate::instrument;

/// Marks each `Err(..)` that is the value of `expr`, or of one of its arms.
pub(crate) fn mark(expr: &mut Expr, slot: &Ident) {
    match expr {
        Expr::Call(call) => mark_call(call, slot),
        Expr::Block(inner) => mark_block(&mut inner.block, slot),
        Expr::Unsafe(inner) => mark_block(&mut inner.block, slot),
        Expr::Group(inner) => mark(&mut inner.expr, slot),
        Expr::Paren(inner) => mark(&mut inner.expr, slot),
        Expr::Match(choice) => {
            for arm in &mut choice.arms {
                mark(&mut arm.body, slot);
            }
        }
        Expr::If(choice) => {
            mark_block(&mut choice.then_branch, slot);
            if let Some((_, otherwise)) = &mut choice.else_branch {
                mark(otherwise, slot);
            }
        }
        _ => {}
    }
}

pub(crate) fn mark_block(block: &mut Block, slot: &Ident) {
    // What `#[instrument(err)]` puts around the body ends in an `Err` that isn't the user's.
    if instrument::has_expanded(block) {
        return;
    }
    match &mut block.stmts[..] {
        // `#[async_trait]` ends in `let __ret = { body }; __ret`.
        [.., Stmt::Local(local), Stmt::Expr(_, None)] if is_result(&local.pat) => {
            if let Some(init) = &mut local.init {
                mark(&mut init.expr, slot);
            }
        }
        [.., Stmt::Expr(tail, None)] => mark(tail, slot),
        _ => {}
    }
}

fn is_result(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => is_result(&typed.pat),
        Pat::Ident(binding) => binding.ident == "__ret",
        _ => false,
    }
}

/// The mark goes inside the parentheses, so that lints still see an `Err(..)`. It comes first, so
/// that the error is coerced as it was, and a `?` in it has the last word.
fn mark_call(call: &mut ExprCall, slot: &Ident) {
    let Expr::Path(function) = &*call.func else {
        return;
    };
    let name = function.path.segments.last().map(|last| &last.ident);
    if let (Some(name), Some(error)) = (name.filter(|name| *name == "Err"), call.args.first_mut()) {
        // Between two pairs of parentheses, it would hide them from `clippy::double_parens`.
        let error = match error {
            Expr::Paren(inner) => &mut *inner.expr,
            error => error,
        };
        // `#[track_caller]` gives the `Err`'s place only if the call has its very span.
        let pass = quote_spanned!(name.span()=> pass());
        let ours = Span::mixed_site().located_at(name.span());
        *error = syn::parse_quote_spanned!(ours=> { #slot.#pass; #error });
    }
}
