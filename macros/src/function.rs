//! Parses the item under `#[wrap_error]`, and rejects an item that can't be wrapped.

use proc_macro2::{Span, TokenStream};
use syn::parse::{ParseStream, Parser};
use syn::{
    Attribute, Block, Error, Expr, ExprAsync, ItemFn, Path, Result, ReturnType, Signature, Stmt,
    Token, Type, TypeParamBound, Visibility,
};

use crate::tree::pins;

/// A function that is not `const`, and has a body and a return type.
pub(crate) struct Function {
    pub(crate) item: ItemFn,
    pub(crate) returns: Type,
}

impl Function {
    /// Parses and checks the function. Returns `Ok(None)` if only the body doesn't parse.
    pub(crate) fn parse(item: TokenStream) -> Result<Option<Self>> {
        let function = syn::parse2::<ItemFn>(item.clone()).ok();
        let signature = match &function {
            Some(function) => function.sig.clone(),
            None => parse_signature.parse2(item)?,
        };
        if let Some(constness) = signature.constness {
            let message = "`#[wrap_error]` can't wrap a `const fn`, which can't catch a panic";
            return Err(Error::new_spanned(constness, message));
        }
        // Only a missing return type and `Option` are rejected here. Any other type may be an alias
        // of `Result`, which only the compiler can tell.
        let message = "`#[wrap_error]` needs a function that returns a `Result`";
        let returns = match signature.output {
            ReturnType::Default => return Err(Error::new_spanned(signature.ident, message)),
            ReturnType::Type(_, ty) if is_option(&ty) => {
                return Err(Error::new_spanned(ty, message));
            }
            ReturnType::Type(_, ty) => *ty,
        };
        let Some(mut item) = function else {
            return Ok(None);
        };
        if is_opaque_future(&returns) && final_async_block(&mut item.block).is_none() {
            let message = "under `#[wrap_error]`, a function that returns a future must end in an \
                async block: write `async move { future.await }`, or use `future.wrap_error()`";
            return Err(Error::new_spanned(returns, message));
        }
        Ok(Some(Self { item, returns }))
    }
}

fn is_opaque_future(ty: &Type) -> bool {
    let is_future =
        |bound: &_| matches!(bound, TypeParamBound::Trait(bound) if ends_in(&bound.path, "Future"));
    matches!(ty, Type::ImplTrait(opaque) if opaque.bounds.iter().any(is_future))
}

fn ends_in(path: &Path, name: &str) -> bool {
    path.segments.last().is_some_and(|last| last.ident == name)
}

fn is_option(ty: &Type) -> bool {
    matches!(ty, Type::Path(ty) if ends_in(&ty.path, "Option"))
}

/// Parses only the signature of an item that isn't a valid function, to choose the diagnostic.
fn parse_signature(input: ParseStream<'_>) -> Result<Signature> {
    input.call(Attribute::parse_outer)?;
    input.parse::<Visibility>()?;
    let signature: Signature = input
        .parse()
        .map_err(|_| Error::new(Span::call_site(), "`#[wrap_error]` goes on a function"))?;
    if input.peek(Token![;]) {
        let message = "`#[wrap_error]` needs a body: put it on the method's implementation";
        return Err(Error::new_spanned(signature.ident, message));
    }
    input.parse::<TokenStream>()?;
    Ok(signature)
}

/// Returns the async block that `block` ends in: `async { .. }`, `async { .. }.boxed()`, or
/// `Box::pin(async { .. })` as `#[async_trait]` writes.
pub(crate) fn final_async_block(block: &mut Block) -> Option<&mut ExprAsync> {
    match block.stmts.last_mut()? {
        Stmt::Expr(tail, None) => async_block(tail),
        _ => None,
    }
}

fn async_block(expr: &mut Expr) -> Option<&mut ExprAsync> {
    match expr {
        Expr::Async(block) => Some(block),
        Expr::Block(inner) => final_async_block(&mut inner.block),
        Expr::Group(group) => async_block(&mut group.expr),
        Expr::Call(call) if pins(call) => async_block(call.args.first_mut()?),
        Expr::MethodCall(call) if call.method == "boxed" || call.method == "boxed_local" => {
            async_block(&mut call.receiver)
        }
        _ => None,
    }
}
