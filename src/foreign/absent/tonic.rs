use super::link::Link;

pub(crate) fn kind(_: Link<'_>) -> Option<std::convert::Infallible> {
    None
}

pub(crate) fn text_without_source(_: Link<'_>) -> Option<String> {
    None
}
