//! Expands `#[track_from]`, which makes a function record the line that creates an error.
//!
//! A *tracked* function is `#[track_caller]`, and reports its arguments and its result to a
//! `TrackedCall` (`src/note/tracked.rs` in the main crate). The request then keeps the error's
//! *origin*: the caller's line and the cause.
//!
//! Read `written.rs` first, which tracks a hand-written function or `impl` block. `inputs.rs`
//! handles such a function's arguments. `derived.rs` handles the `#[from]`s of a thiserror type.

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
        // The compiler reports a half-typed item, and an editor can still offer completions.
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

/// Generates the `Location` of the function that starts at `start`, shown as `OWN` in expansions.
///
/// A function that is called through a pointer sees this location as its caller. The runtime
/// compares the two locations to detect that case.
fn own_location(start: Span) -> TokenStream {
    quote_spanned!(start=> const { ::core::panic::Location::caller() })
}
