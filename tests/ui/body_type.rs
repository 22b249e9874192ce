use wrap_error::{Result, wrap_error};

#[wrap_error]
async fn load(text: &str) -> Result<u8> {
    std::future::ready(()).await;
    let length: bool = text.len();
    if length {
        return Ok("one");
    }
    Ok(text.parse()?)
}

#[wrap_error]
fn tail() -> Result<u8> {
    1
}

fn main() {}
