//! The first halves of some fingerprints, which people group by across deploys.
//!
//! `.ci/oldest` runs this too, on the oldest Rust and from another folder.

use std::io;

use wrap_error::{Error, Result, wrap};

#[derive(Debug, thiserror::Error)]
enum Shop {
    #[error("storage")]
    Storage(#[source] io::Error),
    #[error("no order {0}")]
    Missing(u64),
}

/// It prints as sqlx's does.
#[derive(Debug, thiserror::Error)]
#[error("code {code}")]
struct SqliteError {
    code: i32,
}

#[test]
fn the_first_half_is_the_same_on_every_machine_and_compiler() {
    let errors = [
        Error::new("a text"),
        Error::new("x".parse::<u8>().unwrap_err()),
        Error::new(io::Error::from(io::ErrorKind::NotFound)),
        Error::new(Shop::Storage(io::ErrorKind::StorageFull.into())),
        Error::new(Shop::Missing(7)),
        Error::new(SqliteError { code: 2067 }),
        wrap(|| -> Result<()> { std::panic::resume_unwind(Box::new("no lines")) }).unwrap_err(),
    ];
    let halves = errors.map(|error| error.fingerprint().to_string()[..8].to_owned());
    assert_eq!(
        halves,
        [
            "a1fd439c", "93c11362", "63b34337", "2b9d5983", "7bdc68f8", "840e49d8", "f93eb4fb"
        ]
    );
}
