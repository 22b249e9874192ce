use super::link::Link;

pub(crate) fn is_timeout(_: Link<'_>) -> bool {
    false
}

pub(crate) fn is_shed_load(_: Link<'_>) -> bool {
    false
}
