//! Parses the output of `std::any::type_name`.
//!
//! Rust doesn't guarantee that format. In each caller, an unrecognised name only hides a text or
//! turns a cause into an earlier failure, and never produces a wrong cause.

/// Strips references, `Box`, `Arc` and `Rc` from a type's name:
/// `&alloc::boxed::Box<shop::AppError>` becomes `shop::AppError`.
pub(crate) fn pointee(name: &str) -> &str {
    let name = name.trim_start_matches("&mut ").trim_start_matches('&');
    let pointers = ["alloc::boxed::Box<", "alloc::sync::Arc<", "alloc::rc::Rc<"];
    let inner = |pointer| name.strip_prefix(pointer)?.strip_suffix('>');
    pointers.into_iter().find_map(inner).map_or(name, pointee)
}

/// Whether `function` is the path of a method of the type `type_name`. For `shop::AppError`, both
/// of these paths match:
///
/// ```text
/// <shop::AppError as IntoResponse>::into_response
/// shop::web::<impl IntoResponse for shop::AppError>::into_response
/// ```
pub(crate) fn is_method_of(function: &str, type_name: &str) -> bool {
    let path = type_name.split('<').next().unwrap_or(type_name);
    let implementor = match function.split_once(" for ") {
        Some((_, implementor)) => implementor,
        None => function.trim_start_matches('<'),
    };
    let rest = implementor.strip_prefix(path);
    rest.is_some_and(|rest| rest.starts_with([' ', '<', '>', ':']))
}
