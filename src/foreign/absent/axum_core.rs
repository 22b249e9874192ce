use super::link::Link;

pub(crate) fn is_body_error(_: Link<'_>) -> bool {
    false
}
