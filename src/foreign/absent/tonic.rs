use super::link::Link;

pub(crate) fn kind(_: Link<'_>) -> Option<std::convert::Infallible> {
    None
}
