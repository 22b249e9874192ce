//! Finds the exits of a body other than `?`, and puts an exit hook before each.
//!
//! An exit hook records the exit's line in the slot. The hook that runs last wins.
//!
//! ```text
//! return Err(e);
//!
//! // becomes
//! #[cfg(not(clippy))] { slot.record_exit(); }
//! return Err(e);
//! ```
//!
//! The slot's method depends on the exit:
//!
//! ```text
//! exit               the slot's method        before that, under note = true
//! Ok(..), panic!()   no hook                  no hook
//! Err(..)            record_exit()            start_exit(&"Err")
//! bail!(..)          record_possible_exit()   start_exit(&"")
//! load(id)           see below                start_exit(&"load")
//! ```
//!
//! Any other value, such as `load(id)`, gets `record_possible_exit()` under `note = true`. In the
//! other modes it gets `forget_exit()`, and only if the body has a macro that may return.
//!
//! `slot.start_exit` tells the request that an exit starts, and names the function called directly.
//! A `?` calls the free function `start_exit()`, and names its callee only if the `?` fails.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::token::Brace;
use syn::{Attribute, Block, Expr, ExprBlock, Macro, Pat, Stmt};

use super::discard_sites::DiscardSites;
use crate::names::Names;
use crate::tree::{called, first_span, panics, statement, take};

pub(super) struct Exits<'a> {
    pub(super) names: &'a Names,
    /// `Some` under `note = true`, where a plain value such as `load(id)` records its line too.
    pub(super) sites: Option<DiscardSites<'a>>,
    /// Whether the body has a macro that may return. Such a macro's hook runs even if the macro
    /// doesn't return, so each later exit must overwrite or clear the recorded line.
    pub(super) has_macros: bool,
}

impl Exits<'_> {
    /// Puts hooks before the exits in the block's tail expression.
    pub(super) fn hook_tail(&mut self, block: &mut Block) {
        let index = match &block.stmts[..] {
            // `#[async_trait]` ends in `let __ret = { body }; __ret`.
            [before @ .., Stmt::Local(local), Stmt::Expr(_, None)]
                if is_async_trait_result(&local.pat) =>
            {
                before.len()
            }
            [before @ .., _] => before.len(),
            [] => return,
        };
        // In `#[cfg(a)] { .. } #[cfg(b)] { .. }`, either block may turn out to be the tail.
        for earlier in block.stmts[..index].iter_mut().rev() {
            match earlier {
                Stmt::Expr(Expr::Block(inner), None) if !inner.attrs.is_empty() => {
                    self.hook_tail(&mut inner.block);
                }
                _ => break,
            }
        }
        let is_last = index + 1 == block.stmts.len();
        let hook = match &mut block.stmts[index] {
            Stmt::Local(local) if !is_last => local
                .init
                .as_mut()
                .and_then(|init| self.of_value(&mut init.expr)),
            Stmt::Expr(tail, None) => self.of_value(tail),
            _ => None,
        };
        let hook = hook.map(|hook| before(&block.stmts[index], hook));
        block.stmts.splice(index..index, hook);
    }

    /// Returns the hook to go before `jump`, if `jump` is a `return` or `break` that needs a hook.
    pub(super) fn of_jump(&mut self, jump: &mut Expr) -> Option<ExitHook> {
        match jump {
            Expr::Return(exit) => self.of_value(exit.expr.as_mut()?),
            // The loop may be the body's tail, which makes `break value` an exit.
            Expr::Break(exit) if self.sites.is_some() => self.of_value(exit.expr.as_mut()?),
            Expr::Break(exit) if self.has_macros => exit
                .expr
                .as_ref()
                .map(|_| self.hook("forget_exit", exit.break_token.span, "")),
            _ => None,
        }
    }

    pub(super) fn of_macro(&self, call: &Macro) -> ExitHook {
        self.hook("record_possible_exit", first_span(&call.path), "")
    }

    /// Returns the hook to go before a returned value. For a block, an `if` or a `match`, inserts
    /// hooks into the branches instead, and returns `None`.
    pub(super) fn of_value(&mut self, value: &mut Expr) -> Option<ExitHook> {
        match value {
            Expr::Group(inner) => return self.of_value(&mut inner.expr),
            Expr::Paren(inner) => return self.of_value(&mut inner.expr),
            Expr::Block(inner) => self.hook_tail(&mut inner.block),
            Expr::Unsafe(inner) => self.hook_tail(&mut inner.block),
            Expr::Match(choice) => {
                for arm in &mut choice.arms {
                    if let Some(hook) = self.of_value(&mut arm.body) {
                        put_into(&mut arm.body, hook);
                    }
                }
            }
            Expr::If(choice) => {
                self.hook_tail(&mut choice.then_branch);
                self.of_value(&mut choice.else_branch.as_mut()?.1);
            }
            Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => {}
            // A panicking macro returns no error, and its hook could only be unreachable code.
            Expr::Macro(call) if panics(&call.mac) => {}
            Expr::Macro(call) => return Some(self.of_macro(&call.mac)),
            _ if called(value, "Ok").is_some() => {}
            _ => return self.of_plain_value(value),
        }
        None
    }

    /// Returns the hook for a value with no branches, and adds the value's discard sites.
    fn of_plain_value(&mut self, value: &mut Expr) -> Option<ExitHook> {
        let (method, place) = match called(value, "Err") {
            Some(place) => ("record_exit", place),
            None if self.sites.is_some() => ("record_possible_exit", first_span(value)),
            None if self.has_macros => ("forget_exit", first_span(value)),
            None => return None,
        };
        let callee = self.sites.as_mut().map(|sites| sites.add_to_exit(value));
        Some(self.hook(method, place, &callee.unwrap_or_default()))
    }

    /// Generates a hook that calls `slot.method()` at `place`. `callee` is the function that the
    /// exit calls directly, or `""`.
    fn hook(&self, method: &str, place: Span, callee: &str) -> ExitHook {
        let mixed_site = Span::mixed_site().located_at(place);
        // `#[track_caller]` reports `place` only if the call has exactly that span.
        let method = Ident::new(method, place);
        let (call, slot) = (quote_spanned!(place=> #method()), &self.names.slot);
        let start = self
            .sites
            .is_some()
            .then(|| quote_spanned!(mixed_site=> #slot.start_exit(&#callee);));
        // Clippy doesn't see the hook, since an extra statement in a block changes several lints.
        ExitHook(quote_spanned!(mixed_site=> #[cfg(not(clippy))] { #start #slot.#call; }))
    }
}

/// A statement that records an exit's line in the slot.
pub(super) struct ExitHook(TokenStream);

impl ExitHook {
    /// Returns `{ HOOK }`, an expression of type `()`.
    pub(super) fn into_block(self) -> Expr {
        let hook = self.0;
        Expr::Verbatim(quote_spanned!(Span::mixed_site()=> { #hook }))
    }
}

/// Whether the pattern is `__ret`, the variable in which `#[async_trait]` holds the body's value.
fn is_async_trait_result(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => is_async_trait_result(&typed.pat),
        Pat::Ident(binding) => binding.ident == "__ret",
        _ => false,
    }
}

/// Returns the hook as a statement to go before `exit`, with the `cfg`s and `allow`s of `exit`.
pub(super) fn before(exit: &Stmt, ExitHook(hook): ExitHook) -> Stmt {
    let attributes = |input: ParseStream<'_>| {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<TokenStream>()?;
        Ok(attributes)
    };
    let mut shared = attributes
        .parse2(exit.to_token_stream())
        .unwrap_or_default();
    shared.retain(|attr| attr.path().is_ident("cfg") || attr.path().is_ident("allow"));
    statement(quote_spanned!(Span::mixed_site()=> #(#shared)* #hook))
}

/// Puts the hook inside an exit that no statement can precede, such as a match arm.
///
/// The hook goes as deep as possible, so that lints still see a `return` or an `Err(..)`:
/// `None => return Err(e)` becomes `None => return Err({ HOOK e })`.
pub(super) fn put_into(exit: &mut Expr, hook: ExitHook) {
    let is_err = called(exit, "Err").is_some();
    let inner = match exit {
        Expr::Return(exit) => exit.expr.as_deref_mut(),
        Expr::Break(exit) => exit.expr.as_deref_mut(),
        Expr::Paren(inner) => Some(&mut *inner.expr),
        Expr::Call(call) if is_err => call.args.first_mut(),
        _ => None,
    };
    // The hook stays outside `Err(())`, since clippy warns of a `()` block as an argument.
    let is_unit = |inner: &&mut Expr| matches!(inner, Expr::Tuple(unit) if unit.elems.is_empty());
    match inner.filter(|inner| !is_unit(inner)) {
        Some(inner) => put_into(inner, hook),
        None => put_before(exit, statement(hook.0)),
    }
}

/// Replaces `value` with `{ first value }`.
fn put_before(value: &mut Expr, first: Stmt) {
    *value = Expr::Block(ExprBlock {
        attrs: Vec::new(),
        label: None,
        block: Block {
            brace_token: Brace(Span::mixed_site()),
            stmts: vec![first, Stmt::Expr(take(value), None)],
        },
    });
}
