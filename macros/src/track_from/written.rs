//! Tracking the functions of an `impl` block. In outline, each becomes:
//!
//! ```text
//! let call = TrackedCall::enter(..);
//! if let Some(call) = &call { call.copy_error(&argument, ..); }
//! let pattern = argument;
//! let mut result = 'body: { ... break 'body value; ... };
//! if let Some(call) = call { call.made(&mut result, ..); }
//! result
//! ```
//!
//! The body is no closure, since `#[track_caller]` wouldn't reach into one.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Expr, FnArg, Generics, Ident, ImplItem, ImplItemFn, Item, ItemImpl, Lifetime, Pat,
    ReceiverKind, ReturnType, Signature, Stmt, Type, parse_quote_spanned,
};

use super::own_place;
use crate::arguments::is_variable;
use crate::names::Names;

pub(super) fn expand(mut block: ItemImpl, names: &Names) -> Result<TokenStream, &'static str> {
    let ours = Span::mixed_site();
    let trait_name = block
        .trait_
        .as_ref()
        .and_then(|(path, _)| path.segments.last());
    let mut tracker = Tracker {
        names,
        type_name: name_of(&block.self_ty),
        generics: &block.generics,
        is_from: trait_name.is_some_and(|last| last.ident == "From"),
        has_checked_type: false,
    };
    if trait_name.is_some() && !tracker.is_from {
        return Err("`#[track_from]` tracks no trait but `From`");
    }
    let mut copies = Vec::new();
    for item in &mut block.items {
        let ImplItem::Fn(function) = item else {
            continue;
        };
        if tracker.tracks(&function.sig) {
            // Clippy gets the function as it was written, so it neither gains a warning nor loses one.
            let mut copy = function.clone();
            tracker.track(&mut copy);
            function
                .attrs
                .insert(0, parse_quote_spanned!(ours=> #[cfg(clippy)]));
            copy.attrs
                .insert(0, parse_quote_spanned!(ours=> #[cfg(not(clippy))]));
            copies.push(ImplItem::Fn(copy));
        }
    }
    if copies.is_empty() {
        return Err(
            "`#[track_from]` found no function here that returns the type, and is neither `const` \
             nor `async`",
        );
    }
    block.items.extend(copies);
    Ok(block.into_token_stream())
}

struct Tracker<'a> {
    names: &'a Names,
    type_name: String,
    generics: &'a Generics,
    is_from: bool,
    /// One function asks that the type prints, so that one which doesn't is one error.
    has_checked_type: bool,
}

impl Tracker<'_> {
    fn tracks(&self, signature: &Signature) -> bool {
        let ReturnType::Type(_, returns) = &signature.output else {
            return false;
        };
        // `#[track_caller]` needs Rust's own ABI.
        signature.constness.is_none()
            && signature.asyncness.is_none()
            && signature.abi.is_none()
            && (self.is_from || ["Self", &self.type_name].contains(&&*name_of(returns)))
    }

    fn track(&mut self, function: &mut ImplItemFn) {
        let ours = Span::mixed_site();
        let private = self.names.private(ours);
        if !has(&function.attrs, "track_caller") {
            function
                .attrs
                .insert(0, parse_quote_spanned!(ours=> #[track_caller]));
        }
        let (follow, bind) = self.arguments(&mut function.sig);
        let returns = match &function.sig.output {
            ReturnType::Type(_, returns) => returns,
            ReturnType::Default => unreachable!("a tracked function returns the type"),
        };
        let at = ours.located_at(returns.span());
        let private_at = self.names.private(at);
        let traits = quote_spanned!(at=> #private_at::ByTraits::<#returns>::NEW);
        let is_certain = !has(&function.attrs, "cfg");
        let lender = if is_certain && !mem::replace(&mut self.has_checked_type, true) {
            quote_spanned!(at=> #traits.tracked())
        } else {
            quote_spanned!(at=> #traits.lender())
        };
        let name = if function.sig.receiver().is_some() {
            quote_spanned!(ours=> ::core::option::Option::None)
        } else {
            let name = format!("{}::{}", self.type_name, function.sig.ident.unraw());
            quote_spanned!(ours=> ::core::option::Option::Some(#name))
        };

        let label = Lifetime::new("'__wrap_error_body", ours);
        Returns(&label).visit_block_mut(&mut function.block);
        let (body, own) = (&function.block.stmts, own_place());
        // The first `break` uses the label, and keeps our end reachable if the body only panics.
        let code = quote_spanned! {ours=>
            let __wrap_error_call = #private::TrackedCall::enter(#traits.carrier());
            if let ::core::option::Option::Some(__wrap_error_call) = &__wrap_error_call {
                #(#follow)*
            }
            #(#bind)*
            let mut __wrap_error_result: #returns = #label: {
                if false {
                    break #label #private::never();
                }
                #(#body)*
            };
            if let ::core::option::Option::Some(__wrap_error_call) = __wrap_error_call {
                __wrap_error_call.made(&mut __wrap_error_result, (#lender, #traits.carrier()), #name, #own);
            }
            __wrap_error_result
        };
        function.block.stmts = vec![Stmt::Expr(Expr::Verbatim(code), None)];
        // With this span at its end, a pointer to the function gives the attribute's place.
        function.block.brace_token = syn::token::Brace(ours);
    }

    /// Gives each argument a name of ours. The first code shows it to the call, and the second binds
    /// the user's pattern, which so keeps its warnings and its place in the order of drops.
    fn arguments(&self, signature: &mut Signature) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let ours = Span::mixed_site();
        let private = self.names.private(ours);
        let show = |method: &str, value: &dyn ToTokens, is_moved: bool| {
            let method = Ident::new(method, ours);
            quote_spanned! {ours=>
                __wrap_error_call.#method(&#value, #private::ByTraits::of(&#value).lender(), #is_moved);
            }
        };
        let is_builder = signature.receiver().is_some();
        // The first that is copied is the cause, so an error goes ahead of a mere text.
        let (mut errors, mut texts, mut bind) = (Vec::new(), Vec::new(), Vec::new());
        for (index, argument) in signature.inputs.iter_mut().enumerate() {
            let argument = match argument {
                FnArg::Typed(typed) => typed,
                FnArg::Receiver(receiver) => {
                    let is_moved = !matches!(receiver.kind, ReceiverKind::Reference(..));
                    errors.push(show("pass_on", &receiver.self_token, is_moved));
                    continue;
                }
            };
            // The docs show the name.
            let mut name = match &*argument.pat {
                Pat::Ident(binding) if is_variable(binding) => binding.ident.clone(),
                _ => quote::format_ident!("argument_{index}"),
            };
            name.set_span(ours);
            let pattern = mem::replace(&mut *argument.pat, parse_quote_spanned!(ours=> #name));
            let attrs = argument.attrs.clone();
            argument.attrs.retain(|attr| attr.path().is_ident("cfg"));
            let conditions = &argument.attrs;
            bind.push(quote_spanned! {ours=>
                #(#conditions)*
                #[allow(unused_mut)]
                let mut #name = #name;
                #(#attrs)*
                let #pattern = #name;
            });

            let is_moved = !matches!(*argument.ty, Type::Reference(_));
            let show = |method| {
                let call = show(method, &name, is_moved);
                quote_spanned!(ours=> #(#conditions)* #call)
            };
            errors.push(show("copy_error"));
            let generics = [self.generics, &signature.generics];
            if self.is_from || (!is_builder && is_generic(&argument.ty, generics)) {
                texts.push(show("copy_text"));
            }
            if self.is_from {
                texts.push(show("pass_on"));
            }
        }
        errors.extend(texts);
        (errors, bind)
    }
}

/// Makes each `return` leave only the body.
struct Returns<'a>(&'a Lifetime);

impl VisitMut for Returns<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Closure(_) | Expr::Async(_) | Expr::Const(_)) {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Return(exit) = expr {
            let (attrs, label, value) = (&exit.attrs, self.0, &exit.expr);
            *expr = parse_quote_spanned!(exit.return_token.span=> #(#attrs)* break #label #value);
        }
    }
}

fn has(attrs: &[Attribute], name: &str) -> bool {
    attrs.iter().any(|attr| attr.path().is_ident(name))
}

/// The last word of a path, without its generic arguments. Any other type is named as it is spelt.
fn name_of(ty: &Type) -> String {
    match ty {
        Type::Group(group) => name_of(&group.elem),
        Type::Path(ty) => ty
            .path
            .segments
            .last()
            .map(|last| last.ident.unraw().to_string())
            .unwrap_or_default(),
        ty => ty.to_token_stream().to_string(),
    }
}

/// Whether only bounds tell what the type can do. It then has `Display` only if it was asked to.
fn is_generic(ty: &Type, generics: [&Generics; 2]) -> bool {
    match ty {
        Type::ImplTrait(_) | Type::TraitObject(_) => true,
        Type::Reference(inner) => is_generic(&inner.elem, generics),
        Type::Group(inner) => is_generic(&inner.elem, generics),
        Type::Paren(inner) => is_generic(&inner.elem, generics),
        Type::Path(ty) => {
            let mut parameters = generics.into_iter().flat_map(Generics::type_params);
            parameters.any(|parameter| ty.path.is_ident(&parameter.ident))
        }
        _ => false,
    }
}
