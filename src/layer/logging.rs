//! The builder's methods for the log.

use std::sync::Arc;
use std::time::Duration;

use tracing::Level;

use super::builder::WrapErrorLayer;
use crate::error::{Blame, Error};

/// Of [nested layers](crate::guide::observability#nested-layers), the innermost writes the event,
/// with its own settings. Only `redact` also applies to the layers inside.
impl<M, C> WrapErrorLayer<M, C> {
    /// Whether each event is one short line, whose message has the causes. The default is `true`:
    ///
    /// ```text
    /// {"message":"GET /stock failed: No such file or directory (os error 2)",
    ///  "error.id":"50f7a1b70c11c5fb","error.type":"500","error.fingerprint":"653feb5bbd81090b",
    ///  "operation":"GET /stock","code.file.path":"src/main.rs","code.line.number":24}
    /// ```
    ///
    /// `false` gives the [full event](crate::guide::observability#the-event), which has
    /// OpenTelemetry's fields, the request's path, and the error as a chain of sources.
    ///
    /// ```
    /// let layer = wrap_error::WrapErrorLayer::new().compact_logs(false);
    /// ```
    pub fn compact_logs(self, compact: bool) -> Self {
        self.with(|settings| settings.policy.logs_full_event = !compact)
    }

    /// Logs only `burst` failures of each [fingerprint](Error::fingerprint) in each `period` at
    /// their level. The default is no limit.
    ///
    /// The others drop to DEBUG, where an id can still be looked up, and the next to pass has their
    /// number in `error.skipped`. The callback and the counters get them all. It counts as
    /// [`throttled`](crate::throttled) does, and has the same limits.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let layer = wrap_error::WrapErrorLayer::new().throttle_logs(10, Duration::from_secs(60));
    /// ```
    pub fn throttle_logs(self, burst: u32, period: Duration) -> Self {
        self.with(|settings| settings.policy.throttle_logs(burst, period))
    }

    /// Chooses the level of each event. If `choose` panics, the level is the usual one.
    ///
    /// With `None` this layer logs nothing, and leaves the failure to a layer further out.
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

    /// Says whose fault a failure is, where you know better than its status or code.
    ///
    /// That decides [`Error::is_client_fault`], the level of the event (WARN for the client, ERROR
    /// for the server) and the counter's `fault` label. It never changes the answer, or what is
    /// masked.
    ///
    /// `None`, or a panic, leaves the [usual blame](crate::Error::is_client_fault), or that of a
    /// note or of an inner layer's hook. The layer's [`Reporter`](crate::Reporter) asks the hook too.
    ///
    /// [`find`](Error::find) sees no type in a noted or a dropped cause. For those, say it where the
    /// error is, with [`note_cause!(error, blame = ..)`](crate::note_cause#whose-fault-it-is).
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

    /// Rewrites each text before it goes into an event: the operation, each cause and frame, the
    /// request's fields, and the message of a hook's panic. That includes the events of the layers
    /// inside this one.
    ///
    /// Some secrets are taken out with or without it: a URL's password, token and query values, a
    /// bearer token, and the value of a name such as `password` or `api_key`. That is a net with
    /// holes, which [the guide](crate::guide::secrets) lists. Use this hook for the rest.
    ///
    /// If `redact` panics, that text is withheld. A callback gets the error whole, and
    /// [`Error::redacted`] gives it the text that the log has.
    ///
    /// ```
    /// let token = String::from("s3cret");
    /// let layer = wrap_error::WrapErrorLayer::new().redact(move |text| text.replace(&token, "***"));
    /// ```
    pub fn redact(self, redact: impl Fn(&str) -> String + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.policy.redact_with(redact))
    }
}
