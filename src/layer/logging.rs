//! The builder methods that configure the log.

use std::sync::Arc;
use std::time::Duration;

use tracing::Level;

use super::builder::WrapErrorLayer;
use crate::error::{Blame, Error};

/// When [layers are nested](crate::guide::observability#nested-layers), the innermost layer writes
/// the event, and only that layer's settings apply. The exception is `redact`, which also applies
/// to the events of inner layers.
impl<M, C> WrapErrorLayer<M, C> {
    /// Sets whether each event is one short line, with the causes in the message. The default is
    /// `true`:
    ///
    /// ```text
    /// {"message":"GET /stock failed: No such file or directory (os error 2)",
    ///  "error.id":"50f7a1b70c11c5fb","error.type":"500","error.fingerprint":"653feb5bbd81090b",
    ///  "operation":"GET /stock","code.file.path":"src/main.rs","code.line.number":24}
    /// ```
    ///
    /// `false` selects the [full event](crate::guide::observability#the-event), which has
    /// OpenTelemetry's fields, the request's path, and the error as a chain of sources.
    ///
    /// ```
    /// let layer = wrap_error::WrapErrorLayer::new().compact_logs(false);
    /// ```
    pub fn compact_logs(self, compact: bool) -> Self {
        self.with(|settings| settings.policy.logs_full_event = !compact)
    }

    /// Limits the log to `burst` failures of each [fingerprint](Error::fingerprint) in each
    /// `period`. The default is no limit.
    ///
    /// Further failures drop to DEBUG, where an error id can still be looked up. The fingerprint's
    /// next event at the normal level has the number of skipped failures in `error.skipped`. The
    /// callback and the counters still see every failure. The rules and limits of
    /// [`throttled`](crate::throttled) apply.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let layer = wrap_error::WrapErrorLayer::new().throttle_logs(10, Duration::from_secs(60));
    /// ```
    pub fn throttle_logs(self, burst: u32, period: Duration) -> Self {
        self.with(|settings| settings.policy.throttle_logs(burst, period))
    }

    /// Chooses the level of each event. If `choose` panics, the event has the default level.
    ///
    /// If `choose` returns `None`, this layer logs nothing, and an outer layer may log the failure.
    ///
    /// ```
    /// use tracing::Level;
    ///
    /// let layer = wrap_error::WrapErrorLayer::new().log_level(|e| match e.operation() {
    ///     "GET /ready" => None,
    ///     _ if e.is_client_fault() => Some(Level::INFO),
    ///     _ => Some(Level::ERROR),
    /// });
    /// ```
    pub fn log_level(
        self,
        choose: impl Fn(&Error) -> Option<Level> + Send + Sync + 'static,
    ) -> Self {
        self.with(|settings| settings.policy.choose_level = Some(Arc::new(choose)))
    }

    /// Decides whether the client or the server is at fault, for failures whose status or code
    /// blames the wrong side.
    ///
    /// The blame determines [`Error::is_client_fault`], the level of the event (WARN for the
    /// client, ERROR for the server) and the counter's `fault` label. The blame never changes the
    /// answer, or what is masked.
    ///
    /// If `choose` returns `None` or panics, the failure keeps the blame from a note or from an
    /// inner layer's hook, or else the [default blame](crate::Error::is_client_fault). The layer's
    /// [`Reporter`](crate::Reporter) calls `choose` too.
    ///
    /// [`find`](Error::find) can't see the type of a noted or a dropped cause. Set the blame for
    /// such a cause where the error occurs, with
    /// [`note_cause!(error, blame = ..)`](crate::note_cause#whose-fault-it-is).
    ///
    /// ```
    /// use std::io::{self, ErrorKind};
    /// use wrap_error::{Blame, WrapErrorLayer};
    ///
    /// let layer = WrapErrorLayer::new().blame(|e| match e.find::<io::Error>()?.kind() {
    ///     // The client is told RESOURCE_EXHAUSTED, but somebody has to free the disk.
    ///     ErrorKind::StorageFull => Some(Blame::Server),
    ///     // A WebSocket's peer has hung up.
    ///     ErrorKind::BrokenPipe => Some(Blame::Client),
    ///     _ => None,
    /// });
    /// ```
    pub fn blame(self, choose: impl Fn(&Error) -> Option<Blame> + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.policy.choose_blame = Some(Arc::new(choose)))
    }

    /// Rewrites each text that goes into an event: the operation, each cause and frame, the
    /// request's fields, and the message of a hook's panic. `redact` also applies to the events of
    /// inner layers.
    ///
    /// Some secrets are removed even without this hook: a URL's password, token and query values, a
    /// bearer token, and the value of a name such as `password` or `api_key`. [The
    /// guide](crate::guide::secrets) lists what the built-in rules miss. Use this hook for the
    /// rest.
    ///
    /// If `redact` panics on a text, that text is withheld. A callback receives the unredacted
    /// error, and can call [`Error::redacted`] for the text that the log has.
    ///
    /// ```
    /// let token = String::from("s3cret");
    /// let layer = wrap_error::WrapErrorLayer::new().redact(move |text| text.replace(&token, "***"));
    /// ```
    pub fn redact(self, redact: impl Fn(&str) -> String + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.policy.redact_with(redact))
    }
}
