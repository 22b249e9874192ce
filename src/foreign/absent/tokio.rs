use super::link::Link;
use crate::catch::Panic;

pub(crate) const SEES_TASKS: bool = false;

pub(crate) fn task_panic(_: Link<'_>) -> Option<Panic> {
    None
}
