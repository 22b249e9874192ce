use wrap_error::{Result, wrap_error};

fn takes_text(_: &str) {}

#[wrap_error(takes_text)]
fn load() -> Result<()> {
    Ok(())
}

fn main() {}
