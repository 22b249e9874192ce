//! The `#[wrap_error]` and `#[track_from]` attributes. Use both through the `wrap-error` crate,
//! which has the documentation.

// `#[wrap_error]` parses (`options.rs`, `function.rs`), rewrites the body (`body/`), and puts a
// shell around the body (`expand.rs`, the file to read first). `#[track_from]` is in `track_from/`.
// The generated code calls `src/attribute` and `src/note` of the main crate.
//
// The expansions in this crate's comments are shortened: paths lose `::wrap_error::__private::` and
// `::core::..`, and variables such as `__wrap_error_slot` lose the prefix.

#![warn(clippy::pedantic)]

mod arguments;
mod body;
mod expand;
mod function;
mod instrument;
mod names;
mod options;
mod returns;
mod token_summary;
mod track_from;
mod tree;

use proc_macro2::TokenStream;

use function::Function;
use options::Options;

/// The options are `callback`, `name`, `context`, `keep`, `note` and `crate`.
#[proc_macro_attribute]
pub fn wrap_error(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    attribute(options.into(), item.into()).into()
}

/// The only option is `crate`.
#[proc_macro_attribute]
pub fn track_from(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    let item = TokenStream::from(item);
    let expanded = track_from::expand(options.into(), item.clone());
    expanded
        .unwrap_or_else(|error| with_item(error, item))
        .into()
}

/// Emits the error and the unchanged item. Without the item, each use would be one more error.
fn with_item(error: syn::Error, item: TokenStream) -> TokenStream {
    error.into_compile_error().into_iter().chain(item).collect()
}

fn attribute(options: TokenStream, item: TokenStream) -> TokenStream {
    let parsed = syn::parse2::<Options>(options)
        .and_then(|options| Ok((options, Function::parse(item.clone())?)));
    match parsed {
        Ok((options, Some(function))) => expand::function(&options, function),
        // The compiler reports a half-typed body, and an editor can still offer completions.
        Ok((_, None)) => item,
        Err(error) => with_item(error, item),
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;

    #[test]
    fn a_half_typed_body_is_left_as_it_is() {
        let item = quote! { fn load(id: u64) -> Result<User> { let user = find(id)?; user. } };
        let output = super::attribute(quote!(notify), item.clone());
        assert_eq!(output.to_string(), item.to_string());
    }

    #[test]
    fn the_body_is_emitted_once() {
        let item = quote! { async fn load() -> Result<User> { Ok(marker().await?) } };
        let output = super::attribute(quote!(notify), item).to_string();
        assert_eq!(output.matches("marker").count(), 1, "{output}");
    }
}
