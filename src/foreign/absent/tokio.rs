use super::link::Link;
use crate::catch::Panic;

pub(crate) fn task_panic<'a>(_: impl Iterator<Item = Link<'a>>) -> Option<Panic> {
    None
}
