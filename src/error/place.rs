//! Telling the user's code from std and from dependencies, by file path.

use std::panic::Location;

/// Whether `caller` is useless as the call site of the user's function at `own`: `caller` is in
/// std, in a dependency, or is the function's own line.
///
/// A function appears as its own caller when called through a pointer, or without
/// `#[track_caller]`.
pub(crate) fn is_outside_user_code(caller: &Location<'_>, own: &Location<'_>) -> bool {
    if caller.file() == own.file() {
        return caller.line() == own.line();
    }
    is_in_std(caller.file()) || is_fetched(caller.file(), own.file())
}

/// Whether the file belongs to `core`, `alloc` or `std`. Matches `library/core/src` and the like
/// anywhere in the path, because the prefix depends on how Rust was installed.
pub(super) fn is_in_std(file: &str) -> bool {
    let is_std = |names: &[&str]| matches!(names, ["library", "core" | "alloc" | "std", "src"]);
    file.contains("library") && segments(file).windows(3).any(is_std)
}

/// Whether `file` is in a dependency that cargo fetched, from a registry or from git.
///
/// `user_file` is any file of the user's. The package of that file never counts as a dependency,
/// even if cargo fetched that package too.
pub(super) fn is_fetched(file: &str, user_file: &str) -> bool {
    if !file.contains("registry") && !file.contains("git") {
        return false;
    }
    let (file, user_file) = (segments(file), segments(user_file));
    // Cargo's folders have a `-`, as in `registry/src/index-1949cf8c`. The modules of a user's
    // crate named `registry` don't.
    let is_cargo_dir = |names: &[&str]| {
        matches!(names, ["registry", "src", ..] | ["git", "checkouts", ..])
            && names[2..].iter().any(|name| name.contains('-'))
    };
    // Cargo's `trim-paths` shortens the prefix to `/cargo/registry` or `/cargo/git`.
    let is_trimmed = matches!(file[..], ["", "cargo", "registry" | "git", ..]);
    (is_trimmed || file.windows(4).any(is_cargo_dir)) && package(&file) != package(&user_file)
}

/// The package's folder: the segments before the last `src`.
fn package<'a>(path: &'a [&'a str]) -> Option<&'a [&'a str]> {
    Some(&path[..path.iter().rposition(|name| *name == "src")?])
}

fn segments(path: &str) -> Vec<&str> {
    path.split(['/', '\\']).collect()
}

#[cfg(test)]
mod tests;
