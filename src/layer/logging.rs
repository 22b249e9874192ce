//! The builder's methods for the log.

use std::sync::Arc;
use std::time::Duration;

use tracing::Level;

use super::builder::WrapErrorLayer;
use crate::error::Error;

/// These settings are this layer's own. Of nested layers the innermost logs, so give them to each.
impl<M, C> WrapErrorLayer<M, C> {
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
    pub fn throttle_logs(mut self, burst: u32, period: Duration) -> Self {
        self.wrapper
            .add(|settings| settings.policy.throttle_logs(burst, period));
        self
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
        mut self,
        choose: impl Fn(&Error) -> Option<Level> + Send + Sync + 'static,
    ) -> Self {
        self.wrapper
            .add(|settings| settings.policy.choose_level = Some(Arc::new(choose)));
        self
    }

    /// Rewrites each text before it goes into an event: the operation, each cause and frame, the
    /// request's fields, and the message of a hook's panic.
    ///
    /// If `redact` panics, that text is withheld. With or without it, a URL loses its password and
    /// its query's values. Callbacks get the error whole.
    ///
    /// The innermost layer logs, so a layer inside this one needs a `redact` of its own.
    ///
    /// ```
    /// let token = String::from("s3cret");
    /// let layer = wrap_error::WrapErrorLayer::new().redact(move |text| text.replace(&token, "***"));
    /// ```
    pub fn redact(mut self, redact: impl Fn(&str) -> String + Send + Sync + 'static) -> Self {
        self.wrapper
            .add(|settings| settings.policy.redact_with(redact));
        self
    }
}
