//! Telling the slot, just before, of the line by which the body leaves.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::token::Brace;
use syn::{Attribute, Block, Expr, ExprBlock, Macro, Pat, Stmt};

use crate::names::Names;
use crate::sites::{Sites, take};

/// Macros that end in a panic. A mark before one could only be unreachable code.
const PANICKING: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];

pub(crate) struct Exits<'a> {
    pub(crate) names: &'a Names,
    /// Under `note = true`. Each exit then has its own line.
    pub(crate) sites: Option<Sites<'a>>,
    /// A macro is marked before anybody knows whether it leaves, so each exit must overrule that.
    pub(crate) has_macros: bool,
}

impl Exits<'_> {
    /// Marks the exits that are the value of the block.
    pub(crate) fn mark_tail(&mut self, block: &mut Block) {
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
                    self.mark_tail(&mut inner.block);
                }
                _ => break,
            }
        }
        let mark = match &mut block.stmts[index] {
            Stmt::Local(local) => local
                .init
                .as_mut()
                .and_then(|init| self.of_value(&mut init.expr)),
            Stmt::Expr(tail, None) => self.of_value(tail),
            _ => None,
        };
        let mark = mark.map(|mark| before(&block.stmts[index], mark));
        block.stmts.splice(index..index, mark);
    }

    /// The mark that goes before a `return` or a `break`, if the expression is one and needs any.
    pub(crate) fn of_jump(&mut self, jump: &mut Expr) -> Option<Mark> {
        match jump {
            Expr::Return(exit) => self.of_value(exit.expr.as_mut()?),
            // Its loop may be the tail.
            Expr::Break(exit) if self.sites.is_some() => self.of_value(exit.expr.as_mut()?),
            Expr::Break(exit) if self.has_macros => exit
                .expr
                .as_ref()
                .map(|_| self.mark("unmark", exit.break_token.span)),
            _ => None,
        }
    }

    pub(crate) fn of_macro(&self, call: &Macro) -> Mark {
        self.mark("may_pass", first_span(&call.path))
    }

    /// Marks the exits in the arms of a value that leaves the function. If it has no arms, this
    /// gives the mark that goes before it.
    fn of_value(&mut self, value: &mut Expr) -> Option<Mark> {
        match value {
            Expr::Group(inner) => return self.of_value(&mut inner.expr),
            Expr::Paren(inner) => return self.of_value(&mut inner.expr),
            Expr::Block(inner) => self.mark_tail(&mut inner.block),
            Expr::Unsafe(inner) => self.mark_tail(&mut inner.block),
            Expr::Match(choice) => {
                for arm in &mut choice.arms {
                    if let Some(mark) = self.of_value(&mut arm.body) {
                        put_into(&mut arm.body, mark);
                    }
                }
            }
            Expr::If(choice) => {
                self.mark_tail(&mut choice.then_branch);
                self.of_value(&mut choice.else_branch.as_mut()?.1);
            }
            Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => {}
            Expr::Macro(call) if PANICKING.iter().any(|name| name_of(&call.mac) == *name) => {}
            Expr::Macro(call) => return Some(self.of_macro(&call.mac)),
            _ if called(value, "Ok").is_some() => {}
            _ => return self.of_plain_value(value),
        }
        None
    }

    fn of_plain_value(&mut self, value: &mut Expr) -> Option<Mark> {
        let mark = match called(value, "Err") {
            Some(place) => self.mark("pass", place),
            None if self.sites.is_some() => self.mark("may_pass", first_span(value)),
            None if self.has_macros => self.mark("unmark", first_span(value)),
            None => return None,
        };
        if let Some(sites) = &mut self.sites {
            sites.follow(value);
        }
        Some(mark)
    }

    fn mark(&self, method: &str, place: Span) -> Mark {
        let ours = Span::mixed_site().located_at(place);
        // `#[track_caller]` gives the place only if the call has its very span.
        let method = Ident::new(method, place);
        let (call, slot) = (quote_spanned!(place=> #method()), &self.names.slot);
        let private = self.names.private(place);
        let start = self
            .sites
            .as_ref()
            .map(|_| quote_spanned!(ours=> #private::start_exit();));
        // One more statement in a block changes what several of clippy's lints say.
        Mark(quote_spanned!(ours=> #[cfg(not(clippy))] { #start #slot.#call; }))
    }
}

/// A statement that tells the slot of an exit.
pub(crate) struct Mark(TokenStream);

pub(crate) fn name_of(call: &Macro) -> String {
    let last = call.path.segments.last();
    last.map(|last| last.ident.to_string()).unwrap_or_default()
}

pub(crate) fn first_span(code: &impl ToTokens) -> Span {
    let first = code.to_token_stream().into_iter().next();
    first.map_or_else(Span::call_site, |token| token.span())
}

fn is_result(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => is_result(&typed.pat),
        Pat::Ident(binding) => binding.ident == "__ret",
        _ => false,
    }
}

/// The place of the variant's name, if the expression is a call of it.
fn called(expr: &Expr, variant: &str) -> Option<Span> {
    let Expr::Call(call) = expr else { return None };
    let Expr::Path(function) = &*call.func else {
        return None;
    };
    let name = &function.path.segments.last()?.ident;
    (name == variant).then(|| name.span())
}

pub(crate) fn statement(code: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(code), None)
}

/// The mark as a statement to go before `exit`, whose conditions and allowed lints it shares.
pub(crate) fn before(exit: &Stmt, Mark(mark): Mark) -> Stmt {
    let attributes = |input: ParseStream<'_>| {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<TokenStream>()?;
        Ok(attributes)
    };
    let mut shared = attributes
        .parse2(exit.to_token_stream())
        .unwrap_or_default();
    shared.retain(|attr| attr.path().is_ident("cfg") || attr.path().is_ident("allow"));
    statement(quote_spanned!(Span::mixed_site()=> #(#shared)* #mark))
}

/// Marks an exit that no statement can go before, such as an arm.
///
/// The mark goes as far inside as it can, so that lints still see a `return` or an `Err(..)`.
pub(crate) fn put_into(exit: &mut Expr, mark: Mark) {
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
    if let Some(inner) = inner.filter(|inner| !is_unit(inner)) {
        return put_into(inner, mark);
    }
    let value = Stmt::Expr(take(exit), None);
    *exit = Expr::Block(ExprBlock {
        attrs: Vec::new(),
        label: None,
        block: Block {
            brace_token: Brace(Span::mixed_site()),
            stmts: vec![statement(mark.0), value],
        },
    });
}
