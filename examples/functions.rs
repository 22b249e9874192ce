//! The attribute, without and with a callback, and a trace across `.await`.
//!
//! `cargo run --example functions`

#![allow(clippy::disallowed_names)]

use wrap_error::{Error, wrap_error};

#[derive(Debug, thiserror::Error)]
enum MyCustomError {
    #[error("my custom error")]
    Wrapped(#[from] Error),
}

fn notify(error: &Error) {
    println!("callback: {}", error.redacted());
}

#[wrap_error]
fn foo() -> Result<u8, MyCustomError> {
    Ok("foo".parse()?)
}

#[wrap_error(notify)]
fn bar() -> Result<u8, MyCustomError> {
    Ok("bar".parse()?)
}

#[wrap_error]
async fn read_setting(text: &str) -> Result<u16, Error> {
    tokio::task::yield_now().await;
    Ok(text.parse()?)
}

#[wrap_error]
async fn load_config() -> Result<String, Error> {
    let port = read_setting("99999").await?;
    Ok(format!("127.0.0.1:{port}"))
}

#[wrap_error]
async fn start() -> Result<(), Error> {
    println!("listening on {}", load_config().await?);
    Ok(())
}

#[tokio::main]
async fn main() {
    if let Err(error) = foo() {
        println!("foo's caller: {error}");
    }
    if let Err(error) = bar() {
        println!("bar's caller: {error}");
    }
    if let Err(error) = start().await {
        println!("\n{error:?}");
    }
}
