//! Which arguments move into the closure or async block that runs the body.
//!
//! A function drops its arguments last to first, after the body. A closure would take only those
//! that it consumes, and drop them ahead of the rest. So it is made to take a whole tail of the
//! list, last to first. The tail begins after the last argument that can't or mustn't be taken:
//! one with no name, one that the callback needs, or an unused one, whose warning would be lost.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::{FnArg, Ident, Pat, ReceiverKind, Signature, Token, Type};

use crate::words::Words;

pub(crate) struct Captures {
    /// Expressions that make the body capture its arguments in the right way and order.
    pub(crate) uses: Vec<TokenStream>,
    /// Whether the body takes every argument that it mentions, and so may be `move`.
    pub(crate) takes_all: bool,
}

/// Plans the captures. For a future, an argument that stays behind may be made `mut`.
pub(crate) fn captures(
    signature: &mut Signature,
    body: &Words,
    callback: &Words,
    is_future: bool,
) -> Captures {
    let mut captures = Captures {
        uses: Vec::new(),
        takes_all: true,
    };
    let mut in_tail = true;
    for argument in signature.inputs.iter_mut().rev() {
        let mut names = Vec::new();
        let whole = bindings(argument, &mut names);
        in_tail &= whole
            && names
                .iter()
                .all(|n| body.mention(n) && !callback.mention(n));
        if in_tail {
            captures
                .uses
                .extend(names.iter().rev().map(ToTokens::to_token_stream));
        } else if names.iter().any(|name| body.mention(name)) {
            captures.takes_all = false;
            if is_future && whole {
                captures.uses.extend(borrow_uniquely(argument));
            }
        }
    }
    captures
}

/// Collects the names that an argument binds, and tells whether they surely own all of it.
fn bindings(argument: &FnArg, names: &mut Vec<Ident>) -> bool {
    let (whole, attributes) = match argument {
        FnArg::Receiver(receiver) => {
            names.push(receiver.self_token.into());
            (true, &receiver.attrs)
        }
        FnArg::Typed(typed) => (pattern_bindings(&typed.pat, names), &typed.attrs),
    };
    whole
        && !attributes
            .iter()
            .any(|attribute| attribute.path().is_ident("cfg"))
}

fn pattern_bindings(pattern: &Pat, names: &mut Vec<Ident>) -> bool {
    let (parts, whole): (Vec<&Pat>, _) = match pattern {
        Pat::Ident(binding) => {
            names.push(binding.ident.clone());
            let subpattern = binding.subpat.iter().map(|(_, pattern)| &**pattern);
            (
                subpattern.collect(),
                binding.by_ref.is_none() && binding.subpat.is_none(),
            )
        }
        Pat::Paren(inner) => (vec![&inner.pat], true),
        Pat::Reference(inner) => (vec![&inner.pat], true),
        Pat::Slice(slice) => (slice.elems.iter().collect(), true),
        Pat::Tuple(tuple) => (tuple.elems.iter().collect(), true),
        Pat::TupleStruct(tuple) => (tuple.elems.iter().collect(), true),
        Pat::Struct(record) => {
            let fields = record.fields.iter().map(|field| &*field.pat);
            (fields.collect(), record.rest.is_none())
        }
        Pat::Or(or) => (or.cases.iter().take(1).collect(), false),
        _ => (Vec::new(), false),
    };
    parts
        .into_iter()
        .fold(whole, |whole, part| pattern_bindings(part, names) && whole)
}

/// A use that makes a future hold `&mut T`, which is `Send` if `T` is. `&T` would need `T: Sync`.
fn borrow_uniquely(argument: &mut FnArg) -> Option<TokenStream> {
    let (name, mutability, reference) = match argument {
        FnArg::Receiver(receiver) => {
            let reference = match &receiver.kind {
                ReceiverKind::Reference(_, _, unique) => Some(unique.is_some()),
                ReceiverKind::Typed(_, ty) => reference_kind(ty),
                _ => None,
            };
            (
                receiver.self_token.into(),
                &mut receiver.mutability,
                reference,
            )
        }
        FnArg::Typed(typed) => match &mut *typed.pat {
            Pat::Ident(binding) => (
                binding.ident.clone(),
                &mut binding.mutability,
                reference_kind(&typed.ty),
            ),
            _ => return None,
        },
    };
    let name: Ident = name;
    let ours = Span::mixed_site();
    match reference {
        Some(false) => None,
        Some(true) => Some(quote_spanned!(ours=> &mut *#name)),
        None => {
            mutability.get_or_insert(Token![mut](name.span()));
            Some(quote_spanned!(ours=> &mut #name))
        }
    }
}

/// If the type is a reference, whether it is `&mut`.
fn reference_kind(ty: &Type) -> Option<bool> {
    match ty {
        Type::Reference(reference) => Some(reference.mutability.is_some()),
        _ => None,
    }
}
