use wrap_error::{track_from, wrap_error};

#[derive(Debug)]
struct Api;

#[wrap_error(note = true, keep = false)]
fn beside_keep_false() -> Result<(), Api> {
    Ok(())
}

#[wrap_error(note = "yes")]
fn no_switch() -> Result<(), Api> {
    Ok(())
}

#[wrap_error(note = true)]
async fn no_result() -> u8 {
    1
}

#[wrap_error(note = true)]
fn no_conversion() -> Result<u8, Api> {
    Ok("7".parse::<u8>()?)
}

#[track_from]
fn tracked_result() -> std::io::Result<()> {
    Ok(())
}

#[track_from]
fn tracked_opaque() -> impl std::fmt::Debug {
    Api
}

#[track_from]
async fn tracked_later() -> Api {
    Api
}

struct Unprintable;

#[track_from]
fn tracked_unprintable() -> Unprintable {
    Unprintable
}

fn main() {
    let _ = (beside_keep_false(), no_switch(), no_result(), no_conversion());
    let _ = (tracked_result(), tracked_opaque(), tracked_later(), tracked_unprintable());
}
