use super::link::Link;

pub(crate) fn code(_: Link<'_>) -> Option<u16> {
    None
}

pub(crate) fn text_without_source(_: Link<'_>) -> Option<String> {
    None
}
