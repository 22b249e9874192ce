//! The state and the role of the innermost kept or marked function that is running.

use std::mem;

use super::contents::{Contents, FunctionState, Role};
use super::scope::{Current, if_contents, with_contents, with_current};
use crate::trail::ExitState;

/// Returns the role of the innermost marked function, or [`Role::Unmarked`] outside a scope.
#[inline]
pub(crate) fn role() -> Role {
    with_current(|current| current.role).unwrap_or_default()
}

/// Runs one poll of a function's body, with the function's `state` swapped into the request.
///
/// `own_role` maps the caller's role to the function's role. `poll` must not unwind, or the
/// caller's state and role aren't restored.
#[inline]
pub(crate) fn in_function<R>(
    state: &mut Option<Box<FunctionState>>,
    own_role: impl FnOnce(Role) -> Role,
    poll: impl FnOnce() -> R,
) -> R {
    let callers_role = with_current(|current| {
        swap(current, state);
        let own = own_role(current.role);
        mem::replace(&mut current.role, own)
    });
    let result = poll();
    if let Some(role) = callers_role {
        with_current(|current| {
            swap(current, state);
            current.role = role;
        });
    }
    result
}

/// Swaps `state` with the request's function state. Doesn't allocate if both are empty.
#[inline]
fn swap(current: &mut Current, state: &mut Option<Box<FunctionState>>) {
    let contents = &mut current.notes.0;
    if contents.is_some() || state.is_some() {
        mem::swap(&mut allocated(contents).function, state);
    }
}

/// Returns the contents, allocated if needed. Kept out of line, so that the success path is small
/// enough to inline.
#[cold]
fn allocated(contents: &mut Option<Box<Contents>>) -> &mut Contents {
    contents.get_or_insert_default()
}

/// While this guard lives, no marked function counts as running.
pub(crate) struct RoleGuard(Role);

impl RoleGuard {
    #[inline]
    pub(crate) fn unmarked() -> Self {
        Self(with_current(|current| mem::take(&mut current.role)).unwrap_or_default())
    }
}

impl Drop for RoleGuard {
    #[inline]
    fn drop(&mut self) {
        with_current(|current| current.role = self.0);
    }
}

/// Runs `run` on the running function's [`ExitState`], which is allocated if needed. `run` must not
/// call the user's code.
pub(crate) fn with_exit_state<R>(run: impl FnOnce(&mut ExitState) -> R) -> Option<R> {
    with_contents(|contents| run(&mut contents.function.get_or_insert_default().exit))
}

/// Like [`with_exit_state`], but does nothing if the function has no state yet.
#[inline]
pub(crate) fn if_exit_state<R>(run: impl FnOnce(&mut ExitState) -> R) -> Option<R> {
    if_contents(|contents| Some(run(&mut contents.function.as_mut()?.exit)))
}
