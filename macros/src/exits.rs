//! Telling the slot, just before, of the line by which the body leaves.

use std::mem;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::token::Brace;
use syn::{Block, Expr, ExprBlock, ExprReturn, Pat, Stmt};

pub(crate) struct Exits<'a> {
    pub(crate) slot: &'a Ident,
}

impl Exits<'_> {
    /// Marks the exits that are the value of the block.
    pub(crate) fn mark_tail(&self, block: &mut Block) {
        let index = match &block.stmts[..] {
            // `#[async_trait]` ends in `let __ret = { body }; __ret`.
            [before @ .., Stmt::Local(local), Stmt::Expr(_, None)] if is_result(&local.pat) => {
                before.len()
            }
            [before @ .., _] => before.len(),
            [] => return,
        };
        let mark = match &mut block.stmts[index] {
            Stmt::Local(local) => local
                .init
                .as_mut()
                .and_then(|init| self.of_value(&mut init.expr)),
            Stmt::Expr(tail, None) => self.of_value(tail),
            _ => None,
        };
        block.stmts.splice(index..index, mark.map(statement));
    }

    /// The mark that goes before a `return`.
    pub(crate) fn of_return(&self, exit: &mut ExprReturn) -> Option<TokenStream> {
        let mark = self.of_value(exit.expr.as_mut()?)?;
        let conditions = exit.attrs.iter().filter(|attr| attr.path().is_ident("cfg"));
        Some(quote_spanned!(Span::mixed_site()=> #(#conditions)* #mark))
    }

    /// Marks the exits in the arms of a value that leaves the function. If it has no arms, this
    /// gives the mark that goes before it.
    fn of_value(&self, value: &mut Expr) -> Option<TokenStream> {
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
            _ => return Some(self.mark("pass", called(value, "Err")?)),
        }
        None
    }

    /// A statement that calls the slot's `method` at that place. Clippy doesn't get it, since one
    /// more statement in a block changes what several of its lints say.
    fn mark(&self, method: &str, place: Span) -> TokenStream {
        // `#[track_caller]` gives the place only if the call has its very span.
        let method = Ident::new(method, place);
        let (call, slot) = (quote_spanned!(place=> #method()), self.slot);
        quote_spanned!(Span::mixed_site().located_at(place)=> #[cfg(not(clippy))] #slot.#call;)
    }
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

/// Marks an exit that no statement can go before, such as an arm.
///
/// The mark goes as far inside as it can, so that lints still see a `return` or an `Err(..)`.
pub(crate) fn put_into(exit: &mut Expr, mark: TokenStream) {
    let is_err = called(exit, "Err").is_some();
    let inner = match exit {
        Expr::Return(exit) => exit.expr.as_deref_mut(),
        Expr::Paren(inner) => Some(&mut *inner.expr),
        Expr::Call(call) if is_err => call.args.first_mut(),
        _ => None,
    };
    // Clippy takes a block of the type `()` for a mistake, if that is an argument.
    let is_unit = |inner: &&mut Expr| matches!(inner, Expr::Tuple(unit) if unit.elems.is_empty());
    if let Some(inner) = inner.filter(|inner| !is_unit(inner)) {
        return put_into(inner, mark);
    }
    let value = Stmt::Expr(mem::replace(exit, Expr::PLACEHOLDER), None);
    *exit = Expr::Block(ExprBlock {
        attrs: Vec::new(),
        label: None,
        block: Block {
            brace_token: Brace(Span::mixed_site()),
            stmts: vec![statement(mark), value],
        },
    });
}
