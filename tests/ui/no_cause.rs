use wrap_error::{Result, wrap_error};

#[wrap_error]
fn number(code: Result<u8, i32>) -> Result<u8> {
    Ok(code? + 1)
}

#[wrap_error]
fn option(text: &str) -> Result<char> {
    Ok(text.chars().next()?)
}

fn main() {}
