//! `#[track_from]` on a thiserror type: removes each `#[from]` before thiserror sees the type, and
//! generates a tracked `From` in place of thiserror's.
//!
//! ```text
//! #[track_from]
//! #[derive(Debug, thiserror::Error)]
//! enum AppError { #[error("no file")] Io(#[from] io::Error) }
//!
//! // becomes
//! #[derive(Debug, thiserror::Error)]
//! enum AppError { #[error("no file")] Io(#[source] io::Error) }
//!
//! impl From<io::Error> for AppError {
//!     #[track_caller]
//!     fn from(source: io::Error) -> Self {
//!         let call = TrackedCall::enter::<Self>(None);
//!         if let Some(call) = &call {
//!             call.inherit(&source, ByTraits::of(&source).lender(), true);
//!         }
//!         let error = Self::Io { 0: source };
//!         if let Some(call) = call {
//!             let _ = call.converted(&error, ByTraits::of(&error).lender(), "AppError::Io", OWN);
//!         }
//!         error
//!     }
//! }
//! ```

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DeriveInput, Field, Fields, GenericArgument, Ident, Meta, PathArguments, Type,
    parse_quote_spanned,
};

use super::own_location;
use crate::names::Names;

pub(super) fn expand(mut input: DeriveInput, names: &Names) -> Result<TokenStream, &'static str> {
    if !input.attrs.iter().any(derives_error) {
        return Err(
            "`#[track_from]` goes above `#[derive(thiserror::Error)]`, or on the `impl` blocks that \
             make this type",
        );
    }

    let is_transparent = is_transparent(&input.attrs);
    let conversions: Vec<_> = match &mut input.data {
        Data::Struct(data) => Vec::from_iter(Conversion::take(&mut data.fields, is_transparent)),
        Data::Enum(data) => data
            .variants
            .iter_mut()
            .filter_map(|variant| {
                let is_transparent = self::is_transparent(&variant.attrs)
                    || (is_transparent
                        && !variant.attrs.iter().any(|a| a.path().is_ident("error")));
                let mut conversion = Conversion::take(&mut variant.fields, is_transparent)?;
                conversion.conditions.extend(conditions(&variant.attrs));
                conversion.variant = Some(variant.ident.clone());
                Some(conversion)
            })
            .collect(),
        Data::Union(_) => Vec::new(),
    };
    if conversions.is_empty() {
        return Err(
            "`#[track_from]` found no `#[from]` field. For a `From` or a constructor that you wrote \
             yourself, put it on the `impl` block",
        );
    }
    let impls = conversions.iter().map(|one| one.to_impl(&input, names));
    Ok(input
        .to_token_stream()
        .into_iter()
        .chain(impls.flatten())
        .collect())
}

/// One `#[from]` field, with the variant or struct that holds the field.
struct Conversion {
    variant: Option<Ident>,
    /// The `cfg` attributes of the variant and of the field.
    conditions: Vec<Attribute>,
    /// All fields of the variant or struct, with the attributes that the user wrote.
    fields: Fields,
    /// The index of the `#[from]` field.
    source: usize,
}

impl Conversion {
    /// Removes `#[from]` from `fields`, and returns the conversion to generate, if any. The field
    /// gets `#[source]` instead, unless the error is transparent.
    fn take(fields: &mut Fields, is_transparent: bool) -> Option<Self> {
        let source = fields
            .iter()
            .position(|field| find(field, "from").is_some())?;
        let is_filled = |(index, field): (usize, &Field)| index == source || is_backtrace(field);
        // Only a backtrace may accompany the source. Otherwise `#[from]` stays, so that thiserror
        // reports the mistake.
        if fields.len() > 2 || !fields.iter().enumerate().all(is_filled) {
            return None;
        }
        let original = fields.clone();
        let field = fields.iter_mut().nth(source)?;
        let from = field.attrs.remove(find(field, "from")?);
        if !is_transparent && find(field, "source").is_none() {
            field
                .attrs
                .push(parse_quote_spanned!(from.span()=> #[source]));
        }
        Some(Self {
            variant: None,
            conditions: conditions(&field.attrs).collect(),
            fields: original,
            source,
        })
    }

    /// Generates the tracked `From`. As in thiserror's `From`, a backtrace field is captured, and
    /// an `Option` field gets a `Some`.
    fn to_impl(&self, input: &DeriveInput, names: &Names) -> TokenStream {
        let mixed_site = Span::mixed_site();
        let private = names.private(mixed_site);
        let (ty, conditions) = (&input.ident, &self.conditions);
        let (path, name) = match &self.variant {
            Some(variant) => (
                quote!(Self::#variant),
                format!("{}::{}", ty.unraw(), variant.unraw()),
            ),
            None => (quote!(Self), ty.unraw().to_string()),
        };
        let [source, error, call] = ["source", "error", "call"]
            .map(|name| Ident::new(&format!("__wrap_error_{name}"), mixed_site));

        let (mut from, mut values, mut binding) = (None, Vec::new(), None);
        for (index, (field, member)) in self.fields.iter().zip(self.fields.members()).enumerate() {
            let inner = inside_option(&field.ty);
            let mut value = quote_spanned!(mixed_site=> ::std::backtrace::Backtrace::capture());
            if index == self.source {
                from = Some(inner.unwrap_or(&field.ty));
                value = source.to_token_stream();
                binding = Some(member.clone());
            } else if inner.is_none() {
                value = quote_spanned!(mixed_site=> ::core::convert::From::from(#value));
            }
            if inner.is_some() {
                value = quote_spanned!(mixed_site=> ::core::option::Option::Some(#value));
            }
            values.push(quote_spanned!(mixed_site=> #member: #value));
        }

        let own = own_location(mixed_site);
        let leave = |value: TokenStream| {
            quote_spanned! {mixed_site=>
                #call.converted(#value, #private::ByTraits::of(#value).lender(), #name, #own)
            }
        };
        let (of_error, of_source) = (leave(quote!(&#error)), leave(quote!(#source)));
        // A generic type may implement `std::error::Error` only for some parameters, but the source
        // always does. So if `converted` returns false, `|| match ..` records the source instead.
        let otherwise = input.generics.type_params().next().map(|_| {
            quote_spanned! {mixed_site=>
                || match &#error {
                    #path { #binding: #source, .. } => #of_source,
                    #[allow(unreachable_patterns)]
                    _ => false,
                }
            }
        });
        let lints = input
            .attrs
            .iter()
            .filter(|attr| attr.path().is_ident("allow"));
        let (params, arguments, bounds) = input.generics.split_for_impl();
        quote_spanned! {mixed_site=>
            #(#conditions)*
            #(#lints)*
            #[allow(deprecated)]
            #[automatically_derived]
            impl #params ::core::convert::From<#from> for #ty #arguments #bounds {
                #[track_caller]
                fn from(#source: #from) -> Self {
                    let #call = #private::TrackedCall::enter::<Self>(::core::option::Option::None);
                    if let ::core::option::Option::Some(#call) = &#call {
                        #call.inherit(&#source, #private::ByTraits::of(&#source).lender(), true);
                    }
                    let #error = #path { #(#values),* };
                    if let ::core::option::Option::Some(#call) = #call {
                        let _ = #of_error #otherwise;
                    }
                    #error
                }
            }
        }
    }
}

/// Whether the attribute derives a name that contains `Error`, such as `thiserror::Error` or an
/// alias like `ThisError`.
fn derives_error(attr: &Attribute) -> bool {
    let is_derive = attr.path().is_ident("derive") || attr.path().is_ident("cfg_attr");
    is_derive && attr.meta.to_token_stream().to_string().contains("Error")
}

fn is_transparent(attrs: &[Attribute]) -> bool {
    let mut errors = attrs.iter().filter(|attr| attr.path().is_ident("error"));
    errors.any(|attr| {
        attr.parse_args::<Ident>()
            .is_ok_and(|word| word == "transparent")
    })
}

/// Returns the `cfg` attributes.
fn conditions(attrs: &[Attribute]) -> impl Iterator<Item = Attribute> {
    attrs
        .iter()
        .filter(|attr| attr.path().is_ident("cfg"))
        .cloned()
}

/// Returns the index of the field's attribute `#[word]`. A form with arguments doesn't match, since
/// `#[from(..)]` belongs to another crate.
fn find(field: &Field, word: &str) -> Option<usize> {
    let is_word = |attr: &Attribute| matches!(&attr.meta, Meta::Path(path) if path.is_ident(word));
    field.attrs.iter().position(is_word)
}

fn is_backtrace(field: &Field) -> bool {
    let is_named = |ty: &syn::TypePath| {
        ty.path
            .segments
            .last()
            .is_some_and(|s| s.ident == "Backtrace")
    };
    find(field, "backtrace").is_some() || matches!(&field.ty, Type::Path(ty) if is_named(ty))
}

/// Returns the `T` of `Option<T>`.
fn inside_option(ty: &Type) -> Option<&Type> {
    let Type::Path(ty) = ty else { return None };
    let last = ty
        .path
        .segments
        .last()
        .filter(|last| last.ident == "Option")?;
    match &last.arguments {
        PathArguments::AngleBracketed(angled) if angled.args.len() == 1 => {
            match angled.args.first()? {
                GenericArgument::Type(inner) => Some(inner),
                _ => None,
            }
        }
        _ => None,
    }
}
