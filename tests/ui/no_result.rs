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

#[wrap_error]
fn future() -> impl Future<Output = wrap_error::Result<()>> {
    std::future::ready(Ok(()))
}

fn main() {}
