//! A user's library, in edition 2021, which knows `wrap-error` as `errors`.

use std::sync::Mutex;

use errors::Result;

/// Parses a number.
#[cfg_attr(feature = "wrapped", errors::wrap_error(crate = errors))]
#[must_use = "it may have failed"]
pub fn parse<T: AsRef<str>>(text: T, _: ()) -> Result<u8> {
    Ok(text.as_ref().parse().map_err(|e| errors::Error::new(e))?)
}

/// Holds a text.
pub struct Store(pub Mutex<String>);

impl Store {
    /// Parses the text.
    #[cfg_attr(feature = "wrapped", errors::wrap_error(crate = errors))]
    pub async fn load(self, offset: u8, _: ()) -> Result<u8> {
        std::future::ready(()).await;
        Ok(parse(self.0.lock().unwrap().as_str(), ())? + offset)
    }
}
