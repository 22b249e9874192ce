use wrap_error::wrap_error;

#[derive(Debug, thiserror::Error)]
#[error("mine")]
struct MyError;

#[wrap_error]
fn sum(a: &str, b: &str) -> Result<u8, MyError> {
    Ok(a.parse::<u8>()? + b.parse::<u8>()?)
}

fn main() {}
