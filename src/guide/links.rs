//! Where the labels of the manual's pages lead in the API docs.

/// A label's first definition counts, so these go before a page, whose own lead to files.
macro_rules! links {
    () => {
        "
[answers]: crate::guide::answers
[answers#whose-fault-it-is]: crate::guide::answers#whose-fault-it-is
[attribute]: crate::guide::attribute
[attribute#earlier-failures]: crate::guide::attribute#earlier-failures
[attribute#note--true]: crate::guide::attribute#note--true
[changelog]: crate::guide::changelog
[cost]: crate::guide::cost
[existing-service]: crate::guide::existing_service
[existing-service#what-to-remove]: crate::guide::existing_service#what-to-remove
[grpc]: crate::guide::grpc
[http]: crate::guide::http
[http#the-order-of-layers]: crate::guide::http#the-order-of-layers
[metrics]: crate::guide::metrics
[neighbours]: crate::guide::neighbours
[observability]: crate::guide::observability
[observability#for-which-input]: crate::guide::observability#for-which-input
[observability#four-words]: crate::guide::observability#four-words
[observability#jobs-and-spawned-tasks]: crate::guide::observability#jobs-and-spawned-tasks
[observability#nested-layers]: crate::guide::observability#nested-layers
[observability#panics]: crate::guide::observability#panics
[observability#the-event]: crate::guide::observability#the-event
[readme]: crate::guide
[secrets]: crate::guide::secrets
[secrets#what-of-a-request-can-reach-the-log]: crate::guide::secrets#what-of-a-request-can-reach-the-log
[sentry-opentelemetry]: crate::guide::sentry_opentelemetry
[track-from]: crate::guide::track_from

"
    };
}
