//! Parses the options in `#[wrap_error(..)]`.

use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Expr, Ident, LitBool, Path, Result, Token};

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) callback: Option<Expr>,
    pub(crate) name: Option<Expr>,
    pub(crate) context: Option<Expr>,
    pub(crate) krate: Option<Path>,
    keep: Option<LitBool>,
    note: Option<LitBool>,
}

/// What the attribute does with the function's errors.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    /// The default: a foreign error is wrapped in an `Error`, then converted to the declared type.
    Wrap,
    /// `keep = true`: every error leaves as it would without the attribute.
    Keep,
    /// `note = true`: errors are kept, and the failure is also noted for the layer to log.
    Note,
}

impl Parse for Options {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut options = Self::default();
        while !input.is_empty() {
            if input.peek(Ident::peek_any) && input.peek2(Token![=]) {
                options.named(input)?;
            } else {
                options.bare_callback(input.parse()?)?;
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        match &options.keep {
            Some(keep) if !keep.value && options.mode() == Mode::Note => {
                let message =
                    "`note = true` leaves errors as they are, so it can't have `keep = false`";
                Err(Error::new(keep.span, message))
            }
            _ => Ok(options),
        }
    }
}

impl Options {
    pub(crate) fn mode(&self) -> Mode {
        match [&self.note, &self.keep].map(|switch| switch.as_ref().is_some_and(LitBool::value)) {
            [true, _] => Mode::Note,
            [_, true] => Mode::Keep,
            _ => Mode::Wrap,
        }
    }

    /// Whether errors leave unchanged, as under both `keep = true` and `note = true`.
    pub(crate) fn keeps(&self) -> bool {
        self.mode() != Mode::Wrap
    }

    /// Parses one `key = value`.
    fn named(&mut self, input: ParseStream<'_>) -> Result<()> {
        let key = Ident::parse_any(input)?;
        input.parse::<Token![=]>()?;
        let repeated = match key.to_string().as_str() {
            "callback" => self.callback.replace(input.parse()?).is_some(),
            "name" => self.name.replace(input.parse()?).is_some(),
            "context" => self.context.replace(input.parse()?).is_some(),
            "keep" => self.keep.replace(parse_switch(input)?).is_some(),
            "note" => self.note.replace(parse_switch(input)?).is_some(),
            "crate" => self.krate.replace(Path::parse_mod_style(input)?).is_some(),
            _ => {
                let known = "`callback`, `name`, `context`, `keep`, `note` or `crate`";
                let message = format!("unknown option `{key}`: expected {known}");
                return Err(Error::new(key.span(), message));
            }
        };
        if repeated {
            return Err(Error::new(key.span(), format!("`{key}` is given twice")));
        }
        Ok(())
    }

    /// Accepts an expression with no `key =` as the callback.
    fn bare_callback(&mut self, callback: Expr) -> Result<()> {
        if matches!(callback, Expr::Lit(_)) {
            let message = "expected a callback: to name the operation, write `name = \"...\"`";
            return Err(Error::new_spanned(callback, message));
        }
        if self.callback.is_some() {
            return Err(Error::new_spanned(callback, "`callback` is given twice"));
        }
        self.callback = Some(callback);
        Ok(())
    }
}

fn parse_switch(input: ParseStream<'_>) -> Result<LitBool> {
    let switch = input.parse::<LitBool>();
    switch.map_err(|error| Error::new(error.span(), "expected `true` or `false`"))
}
