//! What the generated code calls things.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::{Expr, ExprCall, Path, parse_quote_spanned};

use crate::tree::as_argument;

pub(crate) struct Names {
    krate: Option<Path>,
    pub(crate) slot: Ident,
}

impl Names {
    pub(crate) fn new(krate: Option<Path>) -> Self {
        // Hygiene doesn't keep constants and statics from taking a name.
        let slot = Ident::new("__wrap_error_slot", Span::mixed_site());
        Self { krate, slot }
    }

    /// A call of one of our functions. It is a tree, so that the exits in it can still be found.
    pub(crate) fn call(&self, function: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let mixed_site = Span::mixed_site();
        let (private, function) = (self.private(mixed_site), Ident::new(function, mixed_site));
        let mut call: ExprCall = parse_quote_spanned!(mixed_site=> #private::#function());
        call.args.extend(arguments.into_iter().map(as_argument));
        Expr::Call(call)
    }

    /// The path of the module that the generated code calls, for code located `at` a span.
    pub(crate) fn private(&self, at: Span) -> TokenStream {
        self.private_at(Span::mixed_site().located_at(at))
    }

    /// The path of the module that the generated code calls, with just that span, hygiene and all.
    pub(crate) fn private_at(&self, span: Span) -> TokenStream {
        let default = || quote_spanned!(span=> ::wrap_error);
        let krate = self
            .krate
            .as_ref()
            .map_or_else(default, Path::to_token_stream);
        quote_spanned!(span=> #krate::__private)
    }
}
