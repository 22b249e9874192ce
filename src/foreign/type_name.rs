//! Reading what `std::any::type_name` prints.
//!
//! Rust doesn't promise that format. Each caller is written so that a name which isn't recognised
//! hides a text or makes an earlier failure, and never a wrong cause.

/// The name of the type behind any references, `Box`es, `Arc`s and `Rc`s.
pub(crate) fn pointee(name: &str) -> &str {
    let name = name.trim_start_matches("&mut ").trim_start_matches('&');
    let pointers = ["alloc::boxed::Box<", "alloc::sync::Arc<", "alloc::rc::Rc<"];
    let inner = |pointer| name.strip_prefix(pointer)?.strip_suffix('>');
    pointers.into_iter().find_map(inner).map_or(name, pointee)
}

/// Whether `function` is a path such as `<shop::AppError as IntoResponse>::into_response`, or
/// `shop::web::<impl IntoResponse for shop::AppError>::into_response`, for the type `shop::AppError`.
pub(crate) fn is_method_of(function: &str, type_name: &str) -> bool {
    let path = type_name.split('<').next().unwrap_or(type_name);
    let implementor = match function.split_once(" for ") {
        Some((_, implementor)) => implementor,
        None => function.trim_start_matches('<'),
    };
    let rest = implementor.strip_prefix(path);
    rest.is_some_and(|rest| rest.starts_with([' ', '<', '>', ':']))
}
