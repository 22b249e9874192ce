use std::borrow::Cow;
use std::fmt;
use std::panic::Location;

use http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use serde_json::Value;

use crate::foreign::http::{is_failure, is_framing_header};
use crate::text::withhold_if_for_log;

/// The members of a problem document that an extension may not replace.
const RESERVED: [&str; 5] = ["type", "title", "status", "detail", "error_id"];

/// An answer that a client is meant to read: an RFC 9457 problem document, or over gRPC a status.
///
/// Return a `Problem` as an error, or from [`classify`](crate::WrapErrorLayer::classify).
/// Everything that you put in a `Problem` is public. The answer also gets the error id.
///
/// ```
/// use http::StatusCode;
/// use wrap_error::http::Problem;
///
/// let problem = Problem::new(StatusCode::CONFLICT)
///     .type_uri("/problems/out-of-stock")
///     .title("Out of stock")
///     .detail("Only 2 are left.")
///     .extension("available", 2);
/// assert_eq!(problem.to_string(), "409 Out of stock: Only 2 are left.");
/// ```
#[derive(Clone, thiserror::Error)]
#[must_use]
pub struct Problem {
    status: StatusCode,
    pub(crate) title: Option<Cow<'static, str>>,
    detail: Option<Cow<'static, str>>,
    type_uri: Option<Cow<'static, str>>,
    extensions: Vec<(Cow<'static, str>, Value)>,
    // Boxed, to keep a `Result` of a problem below clippy's `result_large_err`.
    headers: Option<Box<HeaderMap>>,
    pub(crate) location: &'static Location<'static>,
}

impl Problem {
    /// Creates a problem with a 4xx or 5xx status.
    ///
    /// Any other status would tell the client that nothing failed. Such a problem is answered with
    /// 500, and the problem's text in the log says why.
    #[track_caller]
    pub fn new(status: StatusCode) -> Self {
        Self {
            status,
            title: None,
            detail: None,
            type_uri: None,
            extensions: Vec::new(),
            headers: None,
            location: Location::caller(),
        }
    }

    /// Sets the explanation of this occurrence, which helps the client correct the request.
    ///
    /// A 4xx's detail tends to echo the request, so the log event and
    /// [`Error::redacted`](crate::Error::redacted) leave that detail out.
    pub fn detail(mut self, detail: impl Into<Cow<'static, str>>) -> Self {
        self.detail = Some(detail.into());
        self
    }

    /// Sets the summary of the kind of problem. The default is the status's reason phrase.
    pub fn title(mut self, title: impl Into<Cow<'static, str>>) -> Self {
        self.title = Some(title.into());
        self
    }

    /// Sets the document's `type`, a URI reference that identifies the kind of problem.
    pub fn type_uri(mut self, uri: impl Into<Cow<'static, str>>) -> Self {
        self.type_uri = Some(uri.into());
        self
    }

    /// Adds a member to the document, or replaces the member that was added under `name`.
    ///
    /// The names `type`, `title`, `status`, `detail` and `error_id` are reserved, and get the
    /// prefix `ext_`.
    pub fn extension(
        mut self,
        name: impl Into<Cow<'static, str>>,
        value: impl Into<Value>,
    ) -> Self {
        let mut name = name.into();
        if RESERVED.contains(&&*name) {
            name = format!("ext_{name}").into();
        }
        self.extensions.retain(|(other, _)| *other != name);
        self.extensions.push((name, value.into()));
        self
    }

    /// Adds a header, which goes out as metadata over gRPC. A name may be added more than once. The
    /// header replaces any header of that name which the handler has put around the problem, except
    /// for cookies.
    ///
    /// Headers that frame the answer are never sent: `content-type`, `content-length`,
    /// `content-encoding`, `transfer-encoding`, `te`, `trailer` and `grpc-*`. The problem's text in
    /// the log names each such header. gRPC also leaves out connection headers, and values that
    /// metadata can't hold.
    ///
    /// ```
    /// use http::{HeaderValue, StatusCode, header::RETRY_AFTER};
    /// use wrap_error::http::Problem;
    ///
    /// let problem = Problem::new(StatusCode::TOO_MANY_REQUESTS).header(RETRY_AFTER, HeaderValue::from(30));
    /// ```
    pub fn header(mut self, name: HeaderName, value: HeaderValue) -> Self {
        self.headers.get_or_insert_default().append(name, value);
        self
    }

    /// The status that the client gets.
    #[must_use]
    pub fn status(&self) -> StatusCode {
        if is_failure(self.status) {
            self.status
        } else {
            StatusCode::INTERNAL_SERVER_ERROR
        }
    }

    /// The [title](Self::title), or its default.
    #[must_use]
    pub fn get_title(&self) -> &str {
        let title = self.title.as_deref();
        title
            .or_else(|| self.status().canonical_reason())
            .unwrap_or("Error")
    }

    /// The [detail](Self::detail).
    #[must_use]
    pub fn get_detail(&self) -> Option<&str> {
        self.detail.as_deref()
    }

    /// The [type](Self::type_uri).
    #[must_use]
    pub fn get_type_uri(&self) -> Option<&str> {
        self.type_uri.as_deref()
    }

    /// The [added members](Self::extension), in the order in which they were added.
    pub fn extensions(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.extensions.iter().map(|(name, value)| (&**name, value))
    }

    /// The [added headers](Self::header) that may be sent.
    pub(crate) fn headers(&self) -> impl Iterator<Item = (&HeaderName, &HeaderValue)> {
        let all = self.headers.iter().flat_map(|headers| headers.iter());
        all.filter(|(name, _)| !is_framing_header(name))
    }

    /// The detail to print. `None` for a 4xx that is being printed for the log.
    fn shown_detail(&self) -> Option<&str> {
        self.get_detail()
            .filter(|_| !(self.status.is_client_error() && withhold_if_for_log()))
    }

    pub(crate) fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    /// Creates a problem whose detail is `text`, for a 4xx. A 5xx gets no detail, because a 5xx's
    /// text describes the server's internals.
    pub(crate) fn quoting(status: StatusCode, text: &str) -> Self {
        let problem = Self::new(status);
        if status.is_client_error() && !text.is_empty() {
            problem.detail(text.to_owned())
        } else {
            problem
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in [self.status().as_str(), " ", self.get_title()] {
            f.write_str(part)?;
        }
        if !is_failure(self.status) {
            let status = self.status.as_str();
            write!(f, " (a problem can't have the status {status})")?;
        }
        if let Some(headers) = &self.headers {
            for name in headers.keys().filter(|name| is_framing_header(name)) {
                write!(f, " (a problem can't set {name})")?;
            }
        }
        self.shown_detail()
            .map_or(Ok(()), |detail| write!(f, ": {detail}"))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("status", &self.status)
            .field("title", &self.title)
            .field("detail", &self.shown_detail())
            .field("type_uri", &self.type_uri)
            .field("extensions", &self.extensions)
            .field("headers", &self.headers)
            .field("location", &self.location)
            .finish()
    }
}
