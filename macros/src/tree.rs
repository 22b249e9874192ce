//! Small questions about syntax trees, and small changes to them.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::token::Paren;
use syn::{Expr, ExprCall, ExprParen, Macro, Stmt, UnOp};

/// Macros that end in a panic.
const PANICKING: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];

pub(crate) fn statement(code: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(code), None)
}

pub(crate) fn take(expr: &mut Expr) -> Expr {
    mem::replace(expr, Expr::PLACEHOLDER)
}

/// The expression inside any parentheses.
pub(crate) fn bare(expr: &mut Expr) -> &mut Expr {
    match expr {
        Expr::Group(inner) => bare(&mut inner.expr),
        Expr::Paren(inner) => bare(&mut inner.expr),
        expr => expr,
    }
}

/// Where the value needs no delimiters, the user's own would draw a warning.
pub(crate) fn as_argument(value: Expr) -> Expr {
    match value {
        Expr::Paren(parenthesized) => as_argument(*parenthesized.expr),
        Expr::Block(_) => Expr::Paren(ExprParen {
            attrs: Vec::new(),
            paren_token: Paren(Span::mixed_site()),
            expr: Box::new(value),
        }),
        value => value,
    }
}

pub(crate) fn first_span(code: &impl ToTokens) -> Span {
    let first = code.to_token_stream().into_iter().next();
    first.map_or_else(Span::call_site, |token| token.span())
}

pub(crate) fn name_of_macro(call: &Macro) -> String {
    let last = call.path.segments.last();
    last.map(|last| last.ident.to_string()).unwrap_or_default()
}

pub(crate) fn panics(call: &Macro) -> bool {
    PANICKING.contains(&&*name_of_macro(call))
}

/// The place of the variant's name, if the expression is a call of it.
pub(crate) fn called(expr: &Expr, variant: &str) -> Option<Span> {
    let Expr::Call(call) = expr else { return None };
    let Expr::Path(function) = &*call.func else {
        return None;
    };
    let name = &function.path.segments.last()?.ident;
    (name == variant).then(|| name.span())
}

/// Whether it is `Box::pin(..)`, which only stands for the future in it.
pub(crate) fn pins(call: &ExprCall) -> bool {
    let Expr::Path(function) = &*call.func else {
        return false;
    };
    let names = function
        .path
        .segments
        .iter()
        .rev()
        .map(|segment| &segment.ident);
    call.args.len() == 1 && names.take(2).eq(["pin", "Box"])
}

/// Whether it is the path of a variable or a function, and not of a type, a variant or a constant.
pub(crate) fn is_lower_case(expr: &Expr) -> bool {
    let Expr::Path(path) = expr else { return false };
    let last = path.path.segments.last();
    last.is_some_and(|last| !last.ident.to_string().starts_with(char::is_uppercase))
}

/// Whether it names a place, and can be evaluated twice.
pub(crate) fn is_variable_or_field(expr: &mut Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) => true,
        Expr::Field(field) => is_variable_or_field(&mut field.base),
        Expr::Unary(unary) => {
            matches!(unary.op, UnOp::Deref(_)) && is_variable_or_field(&mut unary.expr)
        }
        _ => false,
    }
}
