use wrap_error::{Result, wrap_error};

#[wrap_error]
const fn constant() -> Result<()> {
    Ok(())
}

#[wrap_error]
struct NoFunction;

trait Store {
    #[wrap_error]
    fn no_body(&self) -> Result<()>;
}

fn main() {
    let _ = (constant(), NoFunction, |store: &dyn Store| store.no_body());
}
