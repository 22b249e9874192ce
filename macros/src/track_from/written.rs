//! `#[track_from]` on a hand-written function, or on the functions of an `impl` block.
//!
//! ```text
//! #[track_from]
//! impl AppError {
//!     fn internal(e: io::Error) -> Self { return Self::Internal; }
//! }
//!
//! // becomes, with `TRAITS` for `ByTraits::<Self>::NEW`
//! impl AppError {
//!     #[cfg(clippy)]
//!     fn internal(e: io::Error) -> Self { return Self::Internal; }
//!
//!     #[cfg(not(clippy))]
//!     #[track_caller]
//!     fn internal(e: io::Error) -> Self {
//!         let call = TrackedCall::enter(TRAITS.carrier());
//!         if let Some(call) = &call { SHOW }  // `SHOW` and `BIND` are from `inputs.rs`
//!         BIND
//!         let mut result: Self = 'body: {
//!             { if false { break 'body never(); } break 'body Self::Internal; }
//!         };
//!         if let Some(call) = call {
//!             call.made(
//!                 &mut result,
//!                 (TRAITS.tracked(), TRAITS.carrier()),
//!                 Some("AppError::internal"),
//!                 OWN,
//!             );
//!         }
//!         result
//!     }
//! }
//! ```
//!
//! The other forms differ in `SHOW` and in the frame's name:
//!
//! ```text
//! impl From<A> for AppError { fn from(..) }    Some("AppError::from")
//! #[track_from] fn internal(..) -> AppError    Some("internal")
//! a builder: fn with(self, ..) -> Self         None
//! ```
//!
//! The body is a labelled block, since `#[track_caller]` wouldn't reach into a closure.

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
use super::own_location;
use crate::names::Names;
use crate::token_summary::name_of;
use crate::tree::statement;

/// Tracks `from` in a `From` impl, or each function of an inherent impl that returns the type.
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

/// Tracks a single function or method.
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

/// Returns the return type, unless the function has none, or is `const`, `async` or `extern`.
/// `#[track_caller]` needs Rust's own ABI.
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
    /// Whether a function already calls `tracked()`, which compiles only if the type has `Display`
    /// or `Debug`. Later functions call `lender()`, so that an unprintable type is reported once.
    has_checked_type: bool,
}

impl Tracker<'_> {
    /// Returns a tracked copy of `function`, and puts the original under `#[cfg(clippy)]`. Clippy
    /// sees only the original, so the user's code neither gains nor loses a warning.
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

    /// Rewrites `function` in place, as the module's example shows.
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
        let Inputs { show, bind } = inputs::prepare(function, role, self.generics, self.names);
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
        let own = own_location(start);
        // `#[instrument(ret)]` moves `enter` into a closure, where `Location::caller()` is the
        // `enter` call itself. The call has the span of `own`, so the runtime sees no caller.
        let private_at_start = self.names.private_at(start);
        let enter =
            quote_spanned!(start=> #private_at_start::TrackedCall::enter(#traits.carrier()));
        // This `break` uses the label, and keeps the later code reachable if the body only panics.
        let first = quote_spanned!(mixed_site=> if false { break #label #private::never(); });
        // The body keeps the user's braces, whose edition decides when the tail's temporaries drop.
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

/// Turns each `return value` into `break 'body value`, so that the code after the body still runs.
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

/// Removes `track_caller` from a `cfg_attr`. A tracked function always gets `#[track_caller]`, and
/// a duplicate would draw a warning.
fn remove_conditional_track_caller(meta: &mut Meta) {
    let Meta::List(list) = meta else { return };
    let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
    if let Some(parts) = parts.ok().filter(|_| list.path.is_ident("cfg_attr")) {
        // A `cfg_attr` may not be empty, so the no-op `cfg(all())` replaces `track_caller`.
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

/// Whether the type is an associated type, such as `B::Error`.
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
