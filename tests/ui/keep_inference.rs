use wrap_error::{Error, wrap_error};

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct MyError(#[from] Error);

#[wrap_error(keep = true)]
fn parse(text: &str) -> Result<u8, MyError> {
    let number: u8 = text.parse()?;
    Ok(number)
}

fn main() {}
