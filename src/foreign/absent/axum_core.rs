use super::link::Link;

pub(crate) fn is_body_error(_: Link<'_>) -> bool {
    false
}

pub(crate) fn hides_body_error(_: &dyn std::fmt::Debug, _: Link<'_>) -> bool {
    false
}
