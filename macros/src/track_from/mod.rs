//! `#[track_from]`, on a thiserror type, on an `impl` block or on a function.

mod derived;
mod inputs;
mod written;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Item, Path, Result, Token};

use crate::names::Names;

pub(crate) fn expand(options: TokenStream, item: TokenStream) -> Result<TokenStream> {
    let names = Names::new(parse_options.parse2(options)?);
    let expanded = match syn::parse2(item.clone()) {
        Ok(Item::Impl(block)) => written::of_block(block, &names),
        Ok(Item::Fn(_)) => written::of_function(syn::parse2(item)?, &names),
        Ok(Item::Enum(_) | Item::Struct(_)) => derived::expand(syn::parse2(item)?, &names),
        Ok(_) => Err(
            "`#[track_from]` goes on an `impl` block, on a function with a body, or above the \
             `#[derive(thiserror::Error)]` of an enum or a struct",
        ),
        // The compiler has its own error for a half-typed item, and an editor can still complete it.
        Err(_) => Ok(item),
    };
    expanded.map_err(|message| Error::new(Span::call_site(), message))
}

fn parse_options(input: ParseStream<'_>) -> Result<Option<Path>> {
    if input.is_empty() {
        return Ok(None);
    }
    if !input.peek(Token![crate]) {
        return Err(input.error("the only option of `#[track_from]` is `crate = path`"));
    }
    input.parse::<Token![crate]>()?;
    input.parse::<Token![=]>()?;
    let path = Path::parse_mod_style(input)?;
    input.parse::<Option<Token![,]>>()?;
    Ok(Some(path))
}

/// The place of a function that starts at that span. It is its own caller if it is called by a pointer.
fn own_place(start: Span) -> TokenStream {
    quote_spanned!(start=> const { ::core::panic::Location::caller() })
}
