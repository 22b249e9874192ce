//! The paths and identifiers that the generated code uses.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::{Expr, ExprCall, Path, parse_quote_spanned};

use crate::tree::as_argument;

pub(crate) struct Names {
    /// The `crate = path` option. The default is `::wrap_error`.
    krate: Option<Path>,
    /// The variable that holds the state of one call: see `expand.rs`.
    pub(crate) slot: Ident,
}

impl Names {
    pub(crate) fn new(krate: Option<Path>) -> Self {
        // The name is long because hygiene doesn't prevent a clash with a constant or a static.
        let slot = Ident::new("__wrap_error_slot", Span::mixed_site());
        Self { krate, slot }
    }

    /// Builds `__private::function(arguments)`. The result is a syntax tree and not bare tokens, so
    /// that the rewriter can still find the exits in the arguments.
    pub(crate) fn call(&self, function: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let mixed_site = Span::mixed_site();
        let (private, function) = (self.private(mixed_site), Ident::new(function, mixed_site));
        let mut call: ExprCall = parse_quote_spanned!(mixed_site=> #private::#function());
        call.args.extend(arguments.into_iter().map(as_argument));
        Expr::Call(call)
    }

    /// Returns the path `::wrap_error::__private`, with `mixed_site` hygiene and located at `at`.
    pub(crate) fn private(&self, at: Span) -> TokenStream {
        self.private_at(Span::mixed_site().located_at(at))
    }

    /// Returns the path `::wrap_error::__private`, with both the location and hygiene of `span`.
    pub(crate) fn private_at(&self, span: Span) -> TokenStream {
        let default = || quote_spanned!(span=> ::wrap_error);
        let krate = self
            .krate
            .as_ref()
            .map_or_else(default, Path::to_token_stream);
        quote_spanned!(span=> #krate::__private)
    }
}
