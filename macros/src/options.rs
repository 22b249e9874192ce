//! What stands between the attribute's parentheses.

use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Expr, Ident, LitBool, Path, Result, Token};

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) callback: Option<Expr>,
    pub(crate) name: Option<Expr>,
    pub(crate) context: Option<Expr>,
    pub(crate) krate: Option<Path>,
    keep: Option<bool>,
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
        Ok(options)
    }
}

impl Options {
    pub(crate) fn keeps(&self) -> bool {
        self.keep == Some(true)
    }

    fn named(&mut self, input: ParseStream<'_>) -> Result<()> {
        let key = Ident::parse_any(input)?;
        input.parse::<Token![=]>()?;
        let repeated = match key.to_string().as_str() {
            "callback" => self.callback.replace(input.parse()?).is_some(),
            "name" => self.name.replace(input.parse()?).is_some(),
            "context" => self.context.replace(input.parse()?).is_some(),
            "keep" => self.keep.replace(parse_switch(input)?).is_some(),
            "crate" => self.krate.replace(Path::parse_mod_style(input)?).is_some(),
            _ => {
                let known = "`callback`, `name`, `context`, `keep` or `crate`";
                let message = format!("unknown option `{key}`: expected {known}");
                return Err(Error::new(key.span(), message));
            }
        };
        if repeated {
            return Err(Error::new(key.span(), format!("`{key}` is given twice")));
        }
        Ok(())
    }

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

fn parse_switch(input: ParseStream<'_>) -> Result<bool> {
    let switch = input.parse::<LitBool>();
    let switch = switch.map_err(|error| Error::new(error.span(), "expected `true` or `false`"))?;
    Ok(switch.value)
}
