use wrap_error::{Error, Result, wrap_error};

fn notify(_: &Error) {}

#[wrap_error(calback = notify)]
fn unknown() -> Result<()> {
    Ok(())
}

#[wrap_error(name = "a", name = "b")]
fn repeated() -> Result<()> {
    Ok(())
}

#[wrap_error(notify, callback = notify)]
fn two_callbacks() -> Result<()> {
    Ok(())
}

#[wrap_error("load")]
fn bare_name() -> Result<()> {
    Ok(())
}

fn main() {
    let _ = (notify, unknown(), repeated(), two_callbacks(), bare_name());
}
