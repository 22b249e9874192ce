//! Telling the user's lines from those of std and of dependencies, by their paths.

use std::panic::Location;

/// Whether `caller` is no line of the user's that calls the function at `own`.
///
/// A function is its own caller if it is called through a pointer, or lacks `#[track_caller]`.
pub(crate) fn is_foreign(caller: &Location<'_>, own: &Location<'_>) -> bool {
    if caller.file() == own.file() {
        return caller.line() == own.line();
    }
    is_in_std(caller.file()) || is_fetched(caller.file(), own.file())
}

/// The start of such a path depends on how Rust was installed.
pub(super) fn is_in_std(file: &str) -> bool {
    let is_in = |name: &&str| with_slashes(file).contains(&format!("library/{name}/src/"));
    file.contains("library") && ["core", "alloc", "std"].iter().any(is_in)
}

/// Whether cargo has fetched the file, in another package than that of `home`.
pub(super) fn is_fetched(file: &str, home: &str) -> bool {
    if !file.contains("registry") && !file.contains("checkouts") {
        return false;
    }
    let (file, home) = (with_slashes(file), with_slashes(home));
    // Cargo's folders have a `-` in their names, and the modules of a crate named `registry` don't.
    let is_under = |folder| {
        let rest = file.split_once(folder).map_or("", |(_, rest)| rest);
        rest.split('/').take(2).any(|name| name.contains('-'))
    };
    let package = |path: &str| path.rfind("/src/").map(|end| path[..end].to_owned());
    (is_under("registry/src/") || is_under("git/checkouts/")) && package(&file) != package(&home)
}

fn with_slashes(path: &str) -> String {
    path.replace('\\', "/")
}

#[cfg(test)]
mod tests;
