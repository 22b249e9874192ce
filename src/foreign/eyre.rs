#[cfg(feature = "eyre")]
pub(crate) type Report = eyre::Report;
/// A stand-in with the same methods. No value is taken for one, since anyhow's turn comes first.
#[cfg(not(feature = "eyre"))]
pub(crate) type Report = anyhow::Error;

/// The first field of the private error that `wrap_err` makes.
pub(super) const CONTEXT_FIELD: &str = "msg:";
