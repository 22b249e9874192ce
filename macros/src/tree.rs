//! Small helpers that inspect and change syntax trees.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::token::Paren;
use syn::{Expr, ExprCall, ExprParen, Macro, Stmt, UnOp};

/// Macros that end in a panic.
const PANICKING: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];

/// Wraps tokens as a statement without parsing. No semicolon is added, and visitors skip the code.
pub(crate) fn statement(code: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(code), None)
}

/// Moves the expression out, and leaves a placeholder that the caller must overwrite.
pub(crate) fn take(expr: &mut Expr) -> Expr {
    mem::replace(expr, Expr::PLACEHOLDER)
}

/// Returns the expression inside any parentheses and invisible groups.
pub(crate) fn bare(expr: &mut Expr) -> &mut Expr {
    match expr {
        Expr::Group(inner) => bare(&mut inner.expr),
        Expr::Paren(inner) => bare(&mut inner.expr),
        expr => expr,
    }
}

/// Prepares a value for use as an argument, where the user's own delimiters would draw
/// `unused_parens` or `unused_braces`. `(a + b)` becomes `a + b`, and `{ a }` becomes `({ a })`.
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

/// Returns the span of the variant's name, if `expr` is a call of `variant`, such as `Err(..)`.
pub(crate) fn called(expr: &Expr, variant: &str) -> Option<Span> {
    let Expr::Call(call) = expr else { return None };
    let Expr::Path(function) = &*call.func else {
        return None;
    };
    let name = &function.path.segments.last()?.ident;
    (name == variant).then(|| name.span())
}

/// Whether the call is `Box::pin(future)`, which has the same output as `future`.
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

/// Whether `expr` is the path of a variable or a function, and not of a type, variant or constant.
pub(crate) fn is_lower_case(expr: &Expr) -> bool {
    let Expr::Path(path) = expr else { return false };
    let last = path.path.segments.last();
    last.is_some_and(|last| !last.ident.to_string().starts_with(char::is_uppercase))
}

/// Whether `expr` is a place that is safe to evaluate twice, such as `a`, `a.b` or `*a`.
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
