//! Under `note = true`: showing the function each error that an exit is about to throw away.
//!
//! `src/attribute/site.rs` of the main crate has the outline, and the reasons for it.

use std::mem;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::token::Paren;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprCall, ExprMatch, ExprMethodCall, ExprParen, Item, UnOp, parse_quote_spanned};

use crate::names::Names;

/// The methods of a `Result` that pass its error on as it is.
const PASSING: [&str; 4] = ["and_then", "inspect", "inspect_err", "map"];

/// Those that put an end to its error.
const RECOVERING: [&str; 11] = [
    "is_err",
    "is_err_and",
    "is_ok",
    "is_ok_and",
    "map_or",
    "map_or_else",
    "ok",
    "or_else",
    "unwrap_or",
    "unwrap_or_default",
    "unwrap_or_else",
];

pub(crate) struct Sites<'a> {
    names: &'a Names,
    all: Vec<Ident>,
}

impl<'a> Sites<'a> {
    pub(crate) fn new(names: &'a Names) -> Self {
        let all = Vec::new();
        Self { names, all }
    }

    /// The statements that go before the body, and those that go after it.
    pub(crate) fn around_body(&self) -> (TokenStream, TokenStream) {
        let ours = Span::mixed_site();
        let (private, all) = (self.names.private(ours), &self.all);
        (
            quote_spanned!(ours=> #(let #all = #private::site();)*),
            quote_spanned!(ours=> #(#all.choose(#all.traits().error().level());)*),
        )
    }

    /// Prepares the expression of an exit.
    pub(crate) fn follow(&mut self, exit: &mut Expr) {
        Recoveries(self.names).visit_expr_mut(exit);
        self.follow_chain(exit);
    }

    /// The operand of a `?`, as the start of an exit whose conversion may drop the error.
    pub(crate) fn converting(&mut self, operand: Expr) -> Expr {
        let ours = Span::mixed_site();
        let (site, private, slot) = (self.add(), self.names.private(ours), &self.names.slot);
        let operand = self.after(&quote_spanned!(ours=> #private::start_exit()), operand);
        let operand = self.tied(&site, operand);
        Expr::Verbatim(quote_spanned!(ours=> #site.converting(#operand, #slot)))
    }

    /// Gives a site to each `.map_err(..)` whose error becomes that of the whole chain.
    fn follow_chain(&mut self, chain: &mut Expr) {
        let Expr::MethodCall(call) = bare(chain) else {
            return;
        };
        let is_map_err = call.method == "map_err";
        if is_map_err || PASSING.iter().any(|name| call.method == name) {
            self.follow_chain(&mut call.receiver);
        }
        if !is_map_err {
            return;
        }
        let ours = Span::mixed_site();
        let receiver = bare(&mut call.receiver);
        if is_variable_or_field(receiver) {
            // The method may only borrow it, so it must stay where it is.
            let site = self.add();
            let tie = self.tie(&site, receiver);
            let look = quote_spanned!(ours=> { #tie #site.look_at(&#receiver) });
            *chain = self.after(&look, take(chain));
        } else if !matches!(receiver, Expr::Field(_) | Expr::Index(_) | Expr::Unary(_)) {
            let site = self.add();
            let value = self.tied(&site, take(receiver));
            *call.receiver = parse_quote_spanned!(ours=> #site.dropping());
            if let Expr::MethodCall(dropping) = &mut *call.receiver {
                dropping.args.push(value);
            }
        }
    }

    fn add(&mut self) -> Ident {
        let site = format_ident!(
            "__wrap_error_site_{}",
            self.all.len(),
            span = Span::mixed_site()
        );
        self.all.push(site.clone());
        site
    }

    /// The value, which gives the site its type on the way.
    fn tied(&self, site: &Ident, value: Expr) -> Expr {
        let ours = Span::mixed_site();
        let name: Expr = parse_quote_spanned!(ours=> __wrap_error_value);
        let tie = self.tie(site, &name);
        let mut tied: ExprMatch = parse_quote_spanned!(ours=> match () { #name => { #tie #name } });
        *tied.expr = as_argument(value);
        Expr::Match(tied)
    }

    fn tie(&self, site: &Ident, value: &Expr) -> TokenStream {
        let private = self.names.private(Span::mixed_site());
        // As a statement, the call would draw `clippy::diverging_sub_expression`.
        quote_spanned!(Span::mixed_site()=> if false { #private::tie(#private::never(), #site, &#value) })
    }

    fn after(&self, first: &TokenStream, value: Expr) -> Expr {
        call(self.names, "after", [Expr::Verbatim(first.clone()), value])
    }
}

/// Tells the function that a helper's failure ends at a method such as `unwrap_or`.
struct Recoveries<'a>(&'a Names);

impl VisitMut for Recoveries<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        // A `?` is an exit of its own.
        if !matches!(expr, Expr::Const(_) | Expr::Try(_)) {
            visit_mut::visit_expr_mut(self, expr);
        }
    }

    fn visit_expr_method_call_mut(&mut self, method: &mut ExprMethodCall) {
        let name = method.method.to_string();
        // In `.ok().ok_or(..)`, the failure is what the new error is about.
        if let Expr::MethodCall(inner) = &mut *method.receiver {
            if inner.method == "ok" && name.starts_with("ok_or") {
                return visit_mut::visit_expr_method_call_mut(self, inner);
            }
        }
        visit_mut::visit_expr_method_call_mut(self, method);
        let receiver = bare(&mut method.receiver);
        let is_call = matches!(
            receiver,
            Expr::Await(_) | Expr::Call(_) | Expr::MethodCall(_)
        );
        if is_call && RECOVERING.contains(&&*name) {
            *method.receiver = call(self.0, "recovered", [take(receiver)]);
        }
    }
}

/// A call of one of our functions. It is a tree, so that the `?`s in it can still be found.
fn call(names: &Names, function: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    let ours = Span::mixed_site();
    let (private, function) = (names.private(ours), Ident::new(function, ours));
    let mut call: ExprCall = parse_quote_spanned!(ours=> #private::#function());
    call.args.extend(arguments.into_iter().map(as_argument));
    Expr::Call(call)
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

pub(crate) fn take(expr: &mut Expr) -> Expr {
    mem::replace(expr, Expr::PLACEHOLDER)
}

/// The expression inside any parentheses.
fn bare(expr: &mut Expr) -> &mut Expr {
    match expr {
        Expr::Group(inner) => bare(&mut inner.expr),
        Expr::Paren(inner) => bare(&mut inner.expr),
        expr => expr,
    }
}

/// Whether it names a place, and can be evaluated twice.
fn is_variable_or_field(expr: &mut Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) => true,
        Expr::Field(field) => is_variable_or_field(&mut field.base),
        Expr::Unary(unary) => {
            matches!(unary.op, UnOp::Deref(_)) && is_variable_or_field(&mut unary.expr)
        }
        _ => false,
    }
}
