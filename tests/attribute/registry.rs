//! `operations()`. `.ci/package` checks a function in a dependency.

#![allow(dead_code, reason = "a function is listed although it never runs")]

use wrap_error::{Result, operations, wrap_error};

const START: u32 = line!();

#[wrap_error]
fn generic<T: Default>() -> Result<T> {
    Ok(T::default())
}

struct Store<T>(T);

impl<T> Store<T> {
    #[wrap_error(name = "store.load", keep = true)]
    async fn method(&self) -> Result<()> {
        Ok(())
    }
}

#[async_trait::async_trait]
trait Ping {
    #[wrap_error(name = ["made", "up"][0])]
    async fn in_a_trait(&self) -> Result<()> {
        Ok(())
    }
}

#[axum::debug_handler]
#[wrap_error(note = true)]
async fn compiled_twice() -> Result<(), http::StatusCode> {
    Ok(())
}

#[test]
fn each_function_is_listed_once_with_its_name_and_place() {
    assert!(generic::<u8>().is_ok() && generic::<String>().is_ok());
    let here = operations().filter(|operation| operation.location().file() == file!());
    let mut listed: Vec<_> = here
        .map(|op| (op.location().line() - START, op.name()))
        .collect();
    listed.sort_unstable();
    let expected = [
        (3, "attribute::registry::generic"),
        (11, "store.load"),
        (19, "attribute::registry::in_a_trait"),
        (26, "attribute::registry::compiled_twice"),
    ];
    assert_eq!(listed, expected);
}
