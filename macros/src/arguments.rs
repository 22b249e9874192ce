//! Decides which arguments move into the closure or async block that runs the body.
//!
//! A function drops its arguments last to first, after the body. A closure would capture by value
//! only the arguments that the body consumes, and drop those ahead of the rest. To keep the order,
//! the closure is forced to capture a whole *tail* of the argument list, last to first.
//!
//! The tail begins after the last argument that can't or mustn't move: an argument with no name or
//! with a `cfg`, one that the callback needs, or an unused one, whose warning would be lost.
//!
//! ```text
//! fn f(a: A, _: B, c: C, d: D)  ->  if false { slot.capture((d, c,)); .. }
//! ```

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::{
    Block, Expr, FnArg, Ident, Local, Pat, PatIdent, PatType, Receiver, ReceiverKind, Signature,
    Stmt, Token, Type,
};

use crate::token_summary::{TokenSummary, name_of};

/// The expressions to pass to `slot.capture((..))`, which is never run but decides the captures.
#[derive(Default)]
pub(crate) struct Captures {
    /// Expressions that make the body capture its arguments in the right way and order.
    pub(crate) uses: Vec<TokenStream>,
    /// The subset of `uses` that the body must own in order to compile, which is all that a closure
    /// is forced to capture under clippy. A body may advance a `mut` reference and then return that
    /// reference. Before edition 2021, a body must own a `&mut` to return any borrow from it.
    pub(crate) needed: Vec<TokenStream>,
    /// Whether every argument that the body mentions moves, so that an async block may be `move`.
    pub(crate) takes_all: bool,
    /// Whether an argument is bound as `mut name` and passed by value.
    pub(crate) has_mutable_value: bool,
}

/// Plans the captures. If the body runs as a future, an argument that doesn't move may be made
/// `mut` in `signature`: see [`borrow_uniquely`].
pub(crate) fn captures(
    signature: &mut Signature,
    body: &TokenSummary,
    callback: &TokenSummary,
    is_future: bool,
) -> Captures {
    let mut captures = Captures {
        takes_all: true,
        ..Captures::default()
    };
    let returns_borrow = shows_a_lifetime(signature.output.to_token_stream());
    let mut in_tail = true;
    for argument in signature.inputs.iter_mut().rev() {
        let mut names = Vec::new();
        let whole = bindings(argument, &mut names);
        let certain = !is_conditional(argument);
        let can_take = certain
            && names
                .iter()
                .all(|n| body.mentions(n) && !callback.mentions(n));
        in_tail &= can_take;
        // A reference has no destructor, so a `&mut` can move even from outside the tail.
        let mutable = mutable_passing(argument);
        captures.has_mutable_value |= mutable == Some(Passing::Value);
        let may_lend = match &*argument {
            FnArg::Receiver(receiver) => Passing::of_receiver(receiver) == Passing::Unique,
            FnArg::Typed(typed) => {
                returns_borrow
                    && Passing::of(&typed.ty) == Passing::Unique
                    && matches!(*typed.pat, Pat::Ident(_))
            }
        };
        if in_tail || (can_take && (may_lend || mutable == Some(Passing::Unique))) {
            let taken = names.iter().rev().map(ToTokens::to_token_stream);
            captures
                .needed
                .extend(taken.clone().filter(|_| may_lend || mutable.is_some()));
            captures.uses.extend(taken);
        } else if names.iter().any(|name| body.mentions(name)) {
            captures.takes_all = false;
            if is_future && certain {
                borrow_uniquely(argument, body, &mut captures.uses);
            }
        }
        in_tail &= whole;
    }
    captures
}

/// Returns the names bound by the arguments whose type is named `ty`, ignoring the type's path.
pub(crate) fn names_of_type(signature: &Signature, ty: &str) -> Vec<Ident> {
    let mut names = Vec::new();
    for input in &signature.inputs {
        if matches!(input, FnArg::Typed(typed) if name_of(&typed.ty) == ty) {
            bindings(input, &mut names);
        }
    }
    names
}

/// Returns the names that a `let` binds: `a` and `b` for `let (a, b): T = ..`.
pub(crate) fn names_of_let(local: &Local) -> Vec<Ident> {
    let mut names = Vec::new();
    match &local.pat {
        Pat::Type(typed) => pattern_bindings(&typed.pat, &mut names),
        pattern => pattern_bindings(pattern, &mut names),
    };
    names
}

/// Whether the type is written with a `&` or a lifetime.
fn shows_a_lifetime(ty: TokenStream) -> bool {
    ty.into_iter().any(|token| match token {
        TokenTree::Group(group) => shows_a_lifetime(group.stream()),
        TokenTree::Punct(mark) => matches!(mark.as_char(), '&' | '\''),
        _ => false,
    })
}

/// Returns how the argument is passed, or `None` unless the argument is bound as `mut name`.
fn mutable_passing(argument: &FnArg) -> Option<Passing> {
    match argument {
        FnArg::Receiver(receiver) => receiver.mutability.map(|_| Passing::of_receiver(receiver)),
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(binding) => binding.mutability.map(|_| Passing::of(&typed.ty)),
            _ => None,
        },
    }
}

fn is_conditional(argument: &FnArg) -> bool {
    let (FnArg::Receiver(Receiver { attrs, .. }) | FnArg::Typed(PatType { attrs, .. })) = argument;
    attrs
        .iter()
        .any(|attribute| attribute.path().is_ident("cfg"))
}

/// Adds the names that an argument binds to `names`. Returns whether the names surely own the whole
/// argument, as in `(a, b)` but not in `(a, _)`.
fn bindings(argument: &FnArg, names: &mut Vec<Ident>) -> bool {
    match argument {
        FnArg::Receiver(receiver) => {
            names.push(receiver.self_token.into());
            true
        }
        FnArg::Typed(typed) => pattern_bindings(&typed.pat, names),
    }
}

/// Adds the names that a pattern binds to `names`. Returns whether the names surely own the whole
/// value.
pub(crate) fn pattern_bindings(pattern: &Pat, names: &mut Vec<Ident>) -> bool {
    let (parts, whole): (Vec<&Pat>, _) = match pattern {
        Pat::Ident(binding) if is_variable(binding) => {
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

/// Whether the pattern is a variable. Only a capital letter tells a unit struct from a variable.
pub(crate) fn is_variable(binding: &PatIdent) -> bool {
    !binding.ident.to_string().starts_with(char::is_uppercase)
}

/// Adds uses such as `&mut name` for an argument that doesn't move, and makes the binding `mut`.
///
/// The future then holds a `&mut T`, which is `Send` if `T` is. A `&T` would need `T: Sync`.
fn borrow_uniquely(argument: &mut FnArg, body: &TokenSummary, uses: &mut Vec<TokenStream>) {
    let mixed_site = Span::mixed_site();
    let mut borrow = |name: &Ident, mutability: &mut Option<Token![mut]>, passing| match passing {
        Passing::Shared => {}
        Passing::Unique => uses.push(quote_spanned!(mixed_site=> &mut *#name)),
        Passing::Value => {
            mutability.get_or_insert(Token![mut](name.span()));
            uses.push(quote_spanned!(mixed_site=> &mut #name));
        }
    };
    let typed = match argument {
        FnArg::Receiver(receiver) => {
            let passing = Passing::of_receiver(receiver);
            return borrow(
                &receiver.self_token.into(),
                &mut receiver.mutability,
                passing,
            );
        }
        FnArg::Typed(typed) => typed,
    };
    // Only the pattern's top level is changed. A nested name may be behind a reference that the
    // syntax doesn't show, where `mut` is an error.
    let parts: Vec<&mut Pat> = match &mut *typed.pat {
        Pat::Tuple(tuple) => tuple.elems.iter_mut().collect(),
        Pat::TupleStruct(tuple) => tuple.elems.iter_mut().collect(),
        Pat::Struct(record) => record
            .fields
            .iter_mut()
            .map(|field| &mut *field.pat)
            .collect(),
        pattern => vec![pattern],
    };
    for part in parts {
        let Pat::Ident(binding) = part else { continue };
        if is_variable(binding) && binding.by_ref.is_none() && body.mentions(&binding.ident) {
            borrow(
                &binding.ident,
                &mut binding.mutability,
                Passing::of(&typed.ty),
            );
        }
    }
}

/// Turns `let __self = self;` into `let __self = &mut *self;`, if the receiver is `&mut self`.
///
/// `#[async_trait]` starts a body with that move. A reborrow leaves `self` for the callback.
pub(crate) fn lend_self(signature: &Signature, body: &mut Block) {
    if signature.receiver().map(Passing::of_receiver) != Some(Passing::Unique) {
        return;
    }
    for statement in &mut body.stmts {
        if let Stmt::Local(Local {
            init: Some(init), ..
        }) = statement
        {
            let value = &mut *init.expr;
            if matches!(value, Expr::Path(path) if path.path.is_ident("self")) {
                *value = Expr::Verbatim(quote_spanned!(Span::mixed_site()=> &mut *#value));
            }
        }
    }
}

/// How an argument is passed: as `T`, `&T` or `&mut T`.
#[derive(PartialEq)]
enum Passing {
    Value,
    Shared,
    Unique,
}

impl Passing {
    fn of(ty: &Type) -> Self {
        match ty {
            Type::Group(group) => Self::of(&group.elem),
            Type::Reference(reference) if reference.mutability.is_some() => Self::Unique,
            Type::Reference(_) => Self::Shared,
            _ => Self::Value,
        }
    }

    fn of_receiver(receiver: &Receiver) -> Self {
        match &receiver.kind {
            ReceiverKind::Reference(_, _, Some(_)) => Self::Unique,
            ReceiverKind::Reference(_, _, None) => Self::Shared,
            ReceiverKind::Typed(_, ty) => Self::of(ty),
            _ => Self::Value,
        }
    }
}
