use super::link::Link;

pub(crate) fn kind(_: Link<'_>) -> Option<std::convert::Infallible> {
    None
}

pub(crate) fn is_upstreams_status(_: Link<'_>) -> bool {
    false
}

pub(crate) fn is_decode_error(_: &str) -> bool {
    false
}
