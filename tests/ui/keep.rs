use wrap_error::{Error, wrap_error};

#[derive(Debug, thiserror::Error)]
#[error("mine")]
struct NoRoom;

#[wrap_error(keep = true)]
fn no_conversion(text: &str) -> Result<u8, NoRoom> {
    Ok(text.parse::<u8>()?)
}

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct MyError(#[from] Error);

#[wrap_error(keep = true)]
fn option(text: &str) -> Result<char, MyError> {
    Ok(text.chars().next()?)
}

#[wrap_error(keep = true)]
fn neither_converts_nor_is_a_cause(code: Result<u8, i32>) -> Result<u8, MyError> {
    Ok(code? + 1)
}

#[wrap_error(keep = "yes")]
fn not_a_switch() -> Result<(), MyError> {
    Ok(())
}

fn main() {
    let _ = not_a_switch();
}
