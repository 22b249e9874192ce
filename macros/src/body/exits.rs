//! Finding the values by which a body leaves, and putting a *hook* before each: a statement that
//! tells the slot of the line, and the request that an exit starts.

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
    /// Under `note = true`. Each exit then has its own line.
    pub(super) sites: Option<DiscardSites<'a>>,
    /// A macro gets a hook before anybody knows whether it leaves, so each exit must overrule that.
    pub(super) has_macros: bool,
}

impl Exits<'_> {
    /// Puts hooks before the exits that are the value of the block.
    pub(super) fn hook_tail(&mut self, block: &mut Block) {
        let index = match &block.stmts[..] {
            // `#[async_trait]` ends in `let __ret = { body }; __ret`.
            [before @ .., Stmt::Local(local), Stmt::Expr(_, None)] if is_result(&local.pat) => {
                before.len()
            }
            [before @ .., _] => before.len(),
            [] => return,
        };
        // Of the blocks that a body ends in, a `cfg` may choose any.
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

    /// The hook that goes before a `return` or a `break`, if the expression is one and needs any.
    pub(super) fn of_jump(&mut self, jump: &mut Expr) -> Option<ExitHook> {
        match jump {
            Expr::Return(exit) => self.of_value(exit.expr.as_mut()?),
            // Its loop may be the tail.
            Expr::Break(exit) if self.sites.is_some() => self.of_value(exit.expr.as_mut()?),
            Expr::Break(exit) if self.has_macros => exit
                .expr
                .as_ref()
                .map(|_| self.hook("forget_exit", exit.break_token.span, "")),
            _ => None,
        }
    }

    pub(super) fn of_macro(&self, call: &Macro) -> ExitHook {
        self.hook("may_pass", first_span(&call.path), "")
    }

    /// Puts hooks before the exits in the arms of a value. If it has no arms, this gives the hook
    /// that goes before it.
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
            // A hook before it could only be unreachable code.
            Expr::Macro(call) if panics(&call.mac) => {}
            Expr::Macro(call) => return Some(self.of_macro(&call.mac)),
            _ if called(value, "Ok").is_some() => {}
            _ => return self.of_plain_value(value),
        }
        None
    }

    fn of_plain_value(&mut self, value: &mut Expr) -> Option<ExitHook> {
        let (method, place) = match called(value, "Err") {
            Some(place) => ("pass", place),
            None if self.sites.is_some() => ("may_pass", first_span(value)),
            None if self.has_macros => ("forget_exit", first_span(value)),
            None => return None,
        };
        let callee = self.sites.as_mut().map(|sites| sites.see(value));
        Some(self.hook(method, place, &callee.unwrap_or_default()))
    }

    /// `callee` is the function that the exit calls directly, if it does.
    fn hook(&self, method: &str, place: Span, callee: &str) -> ExitHook {
        let mixed_site = Span::mixed_site().located_at(place);
        // `#[track_caller]` gives the place only if the call has its very span.
        let method = Ident::new(method, place);
        let (call, slot) = (quote_spanned!(place=> #method()), &self.names.slot);
        let start = self
            .sites
            .is_some()
            .then(|| quote_spanned!(mixed_site=> #slot.start_exit(&#callee);));
        // One more statement in a block changes what several of clippy's lints say.
        ExitHook(quote_spanned!(mixed_site=> #[cfg(not(clippy))] { #start #slot.#call; }))
    }
}

/// A statement that tells of an exit.
pub(super) struct ExitHook(TokenStream);

impl ExitHook {
    /// The hook as an expression of the type `()`.
    pub(super) fn into_block(self) -> Expr {
        let hook = self.0;
        Expr::Verbatim(quote_spanned!(Span::mixed_site()=> { #hook }))
    }
}

fn is_result(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => is_result(&typed.pat),
        Pat::Ident(binding) => binding.ident == "__ret",
        _ => false,
    }
}

/// The hook as a statement to go before `exit`, whose conditions and allowed lints it shares.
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

/// Puts the hook into an exit that no statement can go before, such as an arm.
///
/// It goes as far inside as it can, so that lints still see a `return` or an `Err(..)`.
pub(super) fn put_into(exit: &mut Expr, hook: ExitHook) {
    let is_err = called(exit, "Err").is_some();
    let inner = match exit {
        Expr::Return(exit) => exit.expr.as_deref_mut(),
        Expr::Break(exit) => exit.expr.as_deref_mut(),
        Expr::Paren(inner) => Some(&mut *inner.expr),
        Expr::Call(call) if is_err => call.args.first_mut(),
        _ => None,
    };
    // Clippy takes a block of the type `()` for a mistake, if that is an argument.
    let is_unit = |inner: &&mut Expr| matches!(inner, Expr::Tuple(unit) if unit.elems.is_empty());
    match inner.filter(|inner| !is_unit(inner)) {
        Some(inner) => put_into(inner, hook),
        None => put_before(exit, statement(hook.0)),
    }
}

/// Makes the value the tail of a block that starts with the statement.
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
