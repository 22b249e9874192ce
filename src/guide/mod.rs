//! The manual. This module exists only in the docs.
//!
#![doc = links!()]
#![doc = include_str!("../../README.md")]

macro_rules! pages {
    ($($(#[$condition:meta])? $module:ident: $file:literal, $summary:literal;)*) => {$(
        $(#[$condition])?
        #[doc = concat!($summary, "\n", links!())]
        #[doc = include_str!($file)]
        pub mod $module {}
    )*};
}

// The snippets of the attributes' pages are tested where those are their docs. `dev/fleet` tests the
// Sentry page's, as only that has its libraries.
pages! {
    existing_service: "../../docs/existing-service.md", "What to add to a service that has its own errors, and what to remove.";
    http: "../../docs/http.md", "Handlers, problems and the order of layers.";
    grpc: "../../docs/grpc.md", "Statuses, streams and what no layer can see.";
    answers: "../../docs/answers.md", "What a client is told of each failure, and whose fault it is.";
    #[cfg(not(doctest))]
    attribute: "../../docs/attribute.md", "The attribute `#[wrap_error]`.";
    #[cfg(not(doctest))]
    track_from: "../../docs/track-from.md", "The attribute `#[track_from]`.";
    observability: "../../docs/observability.md", "The event's fields, throttles, jobs and panics.";
    secrets: "../../docs/secrets.md", "What of a request can reach the log, and what is taken out.";
    metrics: "../../docs/metrics.md", "The counters, and a Prometheus rule.";
    #[cfg(not(doctest))]
    sentry_opentelemetry: "../../docs/sentry-opentelemetry.md", "A recipe for Sentry, and one for OpenTelemetry.";
    neighbours: "../../docs/neighbours.md", "The versions that it works with, and the alternatives.";
    cost: "../../docs/cost.md", "The benchmark, its method and its figures.";
    changelog: "../../CHANGELOG.md", "What each version gives you, and what an upgrade changes.";
}
