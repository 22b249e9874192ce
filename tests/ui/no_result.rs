use wrap_error::wrap_error;

#[wrap_error]
fn nothing() {}

#[wrap_error]
fn number() -> u8 {
    1
}

#[wrap_error]
async fn option(text: &str) -> Option<char> {
    std::future::ready(()).await;
    Some(text.chars().next()?)
}

fn main() {}
