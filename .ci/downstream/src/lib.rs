//! A user's library, in edition 2021, which knows `wrap-error` as `errors`.

#![forbid(unsafe_code, unexpected_cfgs)]
#![deny(warnings)]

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

    /// Lends the text.
    #[cfg_attr(feature = "wrapped", errors::wrap_error(crate = errors))]
    pub fn text(&mut self, _: ()) -> Result<&mut String> {
        self.0.get_mut().map_err(|_| errors::Error::new("poisoned"))
    }
}

/// Is never called, and is listed all the same.
#[cfg_attr(feature = "wrapped", errors::wrap_error(crate = errors, keep = true))]
pub fn unused(path: &str) -> std::io::Result<usize> {
    Ok(std::fs::read(path)?.len())
}

/// Knows the line of each conversion.
#[cfg_attr(feature = "wrapped", errors::track_from(crate = errors))]
#[derive(Debug, thiserror::Error)]
pub enum AppError {
    /// A text was no number.
    #[error(transparent)]
    Number(#[from] std::num::ParseIntError),
}

/// Knows the line of each call.
#[cfg_attr(feature = "wrapped", errors::track_from(crate = errors))]
impl AppError {
    /// Makes the error of a text.
    pub fn of(text: &str, _: impl std::fmt::Display) -> Self {
        if let Err(error) = text.parse::<u8>() {
            return error.into();
        }
        "".parse::<u8>().unwrap_err().into()
    }
}

/// Writes its letter down when it drops.
pub struct Loud<'a>(&'a Mutex<String>, char);

impl Drop for Loud<'_> {
    fn drop(&mut self) {
        self.0.lock().unwrap().push(self.1);
    }
}

/// In this edition, a tail's temporaries drop after the locals.
#[cfg_attr(feature = "wrapped", errors::track_from(crate = errors))]
impl AppError {
    /// Drops `l` and then `t`.
    pub fn with_a_tail(drops: &Mutex<String>) -> Self {
        let _local = Loud(drops, 'l');
        Self::of(&Loud(drops, 't').1.to_string(), "")
    }
}

/// Drops `l` and then `t`.
#[cfg_attr(feature = "wrapped", errors::wrap_error(crate = errors, keep = true))]
pub fn with_a_tail(drops: &Mutex<String>) -> std::result::Result<(), char> {
    let _local = Loud(drops, 'l');
    Err(Loud(drops, 't').1)
}

/// Drops a cause whose type is inferred late, and one that borrows a local.
#[cfg_attr(feature = "wrapped", errors::wrap_error(crate = errors, note = true))]
pub fn marked(text: &str) -> std::result::Result<u8, ()> {
    let lock = Mutex::new(&text);
    let number: u8 = lock.lock().map_err(|_| ())?.parse().map_err(|_| ())?;
    number.checked_add(1).ok_or(())
}

/// Tells the layer of an error.
pub fn note(error: &AppError) {
    errors::note_cause!(error);
}
