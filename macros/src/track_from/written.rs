//! Tracking one function, or those of an `impl` block. In outline, each becomes:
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
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Expr, Generics, ImplItem, ImplItemFn, Item, ItemImpl, Lifetime, Meta, ReturnType,
    Signature, Token, Type, Visibility, parse_quote_spanned,
};

use super::inputs::{self, Inputs, Role};
use super::own_place;
use crate::names::Names;
use crate::token_summary::name_of;
use crate::tree::statement;

pub(super) fn of_block(mut block: ItemImpl, names: &Names) -> Result<TokenStream, &'static str> {
    let trait_name = block
        .trait_
        .as_ref()
        .and_then(|(path, _)| path.segments.last());
    let is_from = trait_name.is_some_and(|last| last.ident == "From");
    if trait_name.is_some() && !is_from {
        return Err(
            "on an `impl` block, `#[track_from]` tracks no trait but `From`: put it on the method",
        );
    }
    let type_name = name_of(&block.self_ty);
    let mut tracker = Tracker {
        names,
        generics: &block.generics,
        has_checked_type: false,
    };
    let mut copies = Vec::new();
    for item in &mut block.items {
        let ImplItem::Fn(function) = item else {
            continue;
        };
        let is_own = |returns: &Type| {
            ["Self", &type_name].contains(&&*name_of(returns)) && !is_associated(returns)
        };
        if trackable(&function.sig).is_some_and(|returns| is_from || is_own(returns)) {
            let role = match function.sig.receiver() {
                _ if is_from => Role::Conversion,
                Some(_) => Role::Builder,
                None => Role::Constructor,
            };
            let name = format!("{type_name}::{}", function.sig.ident.unraw());
            copies.push(ImplItem::Fn(tracker.copy(function, role, &name)));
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

pub(super) fn of_function(
    mut function: ImplItemFn,
    names: &Names,
) -> Result<TokenStream, &'static str> {
    let signature = &function.sig;
    if matches!(&signature.output, ReturnType::Type(_, returns) if name_of(returns).ends_with("Result"))
    {
        return Err(
            "`#[track_from]` goes on a function that returns the error itself. On one that returns a \
             `Result`, write `#[wrap_error(note = true)]`",
        );
    }
    let returns = trackable(signature).filter(|returns| !matches!(returns, Type::ImplTrait(_)));
    let returns = returns.ok_or(
        "`#[track_from]` needs a function that names an error as its return type, and is neither \
         `const` nor `async`",
    )?;
    let role = match (signature.receiver(), name_of(returns) == "Self") {
        (Some(_), true) => Role::Builder,
        (None, true) if signature.ident == "from" => Role::Conversion,
        _ => Role::Constructor,
    };
    let name = signature.ident.unraw().to_string();
    let mut tracker = Tracker {
        names,
        generics: &Generics::default(),
        has_checked_type: false,
    };
    let copy = tracker.copy(&mut function, role, &name);
    Ok(quote::quote!(#function #copy))
}

/// The return type, if the function can be tracked. `#[track_caller]` needs Rust's own ABI.
fn trackable(signature: &Signature) -> Option<&Type> {
    let ReturnType::Type(_, returns) = &signature.output else {
        return None;
    };
    let is_plain =
        signature.constness.is_none() && signature.asyncness.is_none() && signature.abi.is_none();
    is_plain.then_some(returns)
}

struct Tracker<'a> {
    names: &'a Names,
    generics: &'a Generics,
    /// One function asks that the type prints, so that one which doesn't is one error.
    has_checked_type: bool,
}

impl Tracker<'_> {
    /// A tracked copy of the function. Clippy gets the original, so it neither gains a warning nor
    /// loses one.
    fn copy(&mut self, function: &mut ImplItemFn, role: Role, name: &str) -> ImplItemFn {
        let mixed_site = Span::mixed_site();
        let mut copy = function.clone();
        self.track(&mut copy, role, name);
        function
            .attrs
            .insert(0, parse_quote_spanned!(mixed_site=> #[cfg(clippy)]));
        copy.attrs
            .insert(0, parse_quote_spanned!(mixed_site=> #[cfg(not(clippy))]));
        copy
    }

    fn track(&mut self, function: &mut ImplItemFn, role: Role, name: &str) {
        let mixed_site = Span::mixed_site();
        let private = self.names.private(mixed_site);
        for attr in &mut function.attrs {
            remove_conditional_track_caller(&mut attr.meta);
        }
        if !has(&function.attrs, "track_caller") {
            function
                .attrs
                .insert(0, parse_quote_spanned!(mixed_site=> #[track_caller]));
        }
        let Inputs { show, bind } = inputs::follow(function, role, self.generics, self.names);
        let returns = match &function.sig.output {
            ReturnType::Type(_, returns) => returns,
            ReturnType::Default => unreachable!("a tracked function returns the type"),
        };
        let at = mixed_site.located_at(returns.span());
        let private_at = self.names.private(at);
        let traits = quote_spanned!(at=> #private_at::ByTraits::<#returns>::NEW);
        let is_certain = !has(&function.attrs, "cfg");
        let lender = if is_certain && !mem::replace(&mut self.has_checked_type, true) {
            quote_spanned!(at=> #traits.tracked())
        } else {
            quote_spanned!(at=> #traits.lender())
        };
        let name = if role == Role::Builder {
            quote_spanned!(mixed_site=> ::core::option::Option::None)
        } else {
            quote_spanned!(mixed_site=> ::core::option::Option::Some(#name))
        };

        let label = Lifetime::new("'__wrap_error_body", mixed_site);
        Returns(&label).visit_block_mut(&mut function.block);
        let start = match &function.vis {
            Visibility::Inherited => function.sig.span(),
            visibility => visibility.span(),
        };
        let own = own_place(start);
        // `#[instrument(ret)]` moves this into a closure, where the caller is the call's own place.
        // With the function's span on the call, that counts as no caller.
        let private_at_start = self.names.private_at(start);
        let enter =
            quote_spanned!(start=> #private_at_start::TrackedCall::enter(#traits.carrier()));
        // The first `break` uses the label, and keeps our end reachable if the body only panics.
        let first = quote_spanned!(mixed_site=> if false { break #label #private::never(); });
        // The body keeps its own braces, whose edition decides when its tail's temporaries drop.
        let mut body = function.block.clone();
        body.stmts.insert(0, statement(first));
        let code = quote_spanned! {mixed_site=>
            let __wrap_error_call = #enter;
            if let ::core::option::Option::Some(__wrap_error_call) = &__wrap_error_call {
                #(#show)*
            }
            #(#bind)*
            let mut __wrap_error_result: #returns = #label: { #body };
            if let ::core::option::Option::Some(__wrap_error_call) = __wrap_error_call {
                __wrap_error_call.made(&mut __wrap_error_result, (#lender, #traits.carrier()), #name, #own);
            }
            __wrap_error_result
        };
        function.block.stmts = vec![statement(code)];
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

/// The function gets that attribute in any case, and a second would draw a warning.
fn remove_conditional_track_caller(meta: &mut Meta) {
    let Meta::List(list) = meta else { return };
    let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
    if let Some(parts) = parts.ok().filter(|_| list.path.is_ident("cfg_attr")) {
        // A `cfg_attr` may not be empty, so an attribute that does nothing takes the place.
        let parts = parts.into_iter().map(|mut part| {
            remove_conditional_track_caller(&mut part);
            if part.path().is_ident("track_caller") {
                part = syn::parse_quote!(cfg(all()));
            }
            part
        });
        list.tokens = quote::quote!(#(#parts),*);
    }
}

/// Whether the type belongs to another, as `B::Error` does.
fn is_associated(ty: &Type) -> bool {
    match ty {
        Type::Group(group) => is_associated(&group.elem),
        Type::Path(ty) => {
            let mut owners = ty.path.segments.iter().rev().skip(1);
            ty.qself.is_some()
                || owners.any(|owner| owner.ident.to_string().starts_with(char::is_uppercase))
        }
        _ => false,
    }
}
