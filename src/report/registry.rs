use std::collections::HashSet;
use std::panic::Location;

/// A function under `#[wrap_error]`, from [`operations`].
#[derive(Debug)]
pub struct Operation {
    name: &'static str,
    location: &'static Location<'static>,
}

inventory::collect!(Operation);

impl Operation {
    /// The name that its frames and its counter have.
    ///
    /// A `name` option that isn't a literal is known only once the function runs, so such a
    /// function is listed under its path.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The place of the function's name.
    #[must_use]
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }
}

/// Every `#[wrap_error]` function in the program, run or not, in no particular order.
/// Needs the `registry` feature.
///
/// A generic function is listed once. The list is made before `main`, and costs a call nothing.
///
/// ```
/// for operation in wrap_error::operations() {
///     println!("{} at {}", operation.name(), operation.location());
/// }
/// ```
pub fn operations() -> impl Iterator<Item = &'static Operation> {
    // `#[debug_handler]` compiles a function twice.
    let mut listed = HashSet::new();
    let all = inventory::iter::<Operation>.into_iter();
    all.filter(move |operation| listed.insert((operation.name, operation.location)))
}

#[doc(hidden)]
#[must_use]
#[track_caller]
pub const fn operation(name: &'static str) -> Operation {
    let location = Location::caller();
    Operation { name, location }
}
