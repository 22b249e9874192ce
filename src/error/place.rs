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
    let is_std = |names: &[&str]| matches!(names, ["library", "core" | "alloc" | "std", "src"]);
    file.contains("library") && segments(file).windows(3).any(is_std)
}

/// Whether cargo has fetched the file, in another package than that of `home`.
pub(super) fn is_fetched(file: &str, home: &str) -> bool {
    if !file.contains("registry") && !file.contains("git") {
        return false;
    }
    let (file, home) = (segments(file), segments(home));
    // Cargo's folders have a `-` in their names, and the modules of a crate named `registry` don't.
    let is_cargos = |names: &[&str]| {
        matches!(names, ["registry", "src", ..] | ["git", "checkouts", ..])
            && names[2..].iter().any(|name| name.contains('-'))
    };
    let is_trimmed = matches!(file[..], ["", "cargo", "registry" | "git", ..]);
    (is_trimmed || file.windows(4).any(is_cargos)) && package(&file) != package(&home)
}

/// The folders before the last `src`.
fn package<'a>(path: &'a [&'a str]) -> Option<&'a [&'a str]> {
    Some(&path[..path.iter().rposition(|name| *name == "src")?])
}

fn segments(path: &str) -> Vec<&str> {
    path.split(['/', '\\']).collect()
}

#[cfg(test)]
mod tests;
