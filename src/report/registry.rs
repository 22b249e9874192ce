//! The list of all `#[wrap_error]` functions, which `inventory` collects before `main`.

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
    /// Returns the name that the function has in frames and in the counter's `operation` label.
    ///
    /// A `name` option that isn't a literal is known only once the function runs, so such a
    /// function is listed under its path.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns the source location of the function's name.
    #[must_use]
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }
}

/// Returns every `#[wrap_error]` function in the program, called or not, in no particular order.
/// Needs the `registry` feature.
///
/// A generic function is listed once. The list is built before `main`, and adds no cost to a call.
///
/// ```
/// for operation in wrap_error::operations() {
///     println!("{} at {}", operation.name(), operation.location());
/// }
/// ```
pub fn operations() -> impl Iterator<Item = &'static Operation> {
    // Remove duplicates, since axum's `#[debug_handler]` compiles a function twice.
    let mut listed = HashSet::new();
    let all = inventory::iter::<Operation>.into_iter();
    all.filter(move |operation| listed.insert((operation.name, operation.location)))
}

/// Creates the registry entry that the expansion of `#[wrap_error]` submits to `inventory`.
#[doc(hidden)]
#[must_use]
#[track_caller]
pub const fn operation(name: &'static str) -> Operation {
    let location = Location::caller();
    Operation { name, location }
}
