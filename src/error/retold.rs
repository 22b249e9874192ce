use std::error::Error as StdError;
use std::fmt;

use tower::BoxError;

/// A chain of errors that has the texts of another, and nothing else of it.
#[derive(thiserror::Error)]
#[error("{text}")]
pub(crate) struct Retold {
    text: String,
    source: Option<BoxError>,
}

impl Retold {
    /// The chain of `top`, and beneath it the `texts`.
    pub(crate) fn new(top: String, texts: &[String]) -> Self {
        let source = texts.iter().rev().fold(None, |source, text| {
            let text = text.clone();
            Some(Box::new(Self { text, source }) as Box<dyn StdError + Send + Sync>)
        });
        Self { text: top, source }
    }

    pub(super) fn of(texts: &[String]) -> Self {
        match texts {
            [top, rest @ ..] => Self::new(top.clone(), rest),
            [] => Self::new(String::new(), &[]),
        }
    }
}

/// Sentry takes the first word for the exception's type.
impl fmt::Debug for Retold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Failure").field(&self.text).finish()
    }
}
