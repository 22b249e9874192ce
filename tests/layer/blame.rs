//! The `blame` hook.

use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::{DbError, blow_up};
use tower::Layer;
use wrap_error::{Blame, WrapErrorLayer};

use crate::{failure, recorded};

#[tokio::test]
async fn it_decides_the_fault_and_the_level_for_the_layer_and_its_reporter() {
    for (blame, level) in [
        (Some(Blame::Client), "WARN"),
        (Some(Blame::Server), "ERROR"),
        (None, "ERROR"),
    ] {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let layer = layer.blame(move |e| e.find::<DbError>().and(blame));
        failure(layer.layer(Faulty::FutureError)).await;
        layer.reporter().report(DbError);
        let faults: Vec<_> = recorder
            .errors()
            .iter()
            .map(|e| e.is_client_fault())
            .collect();
        assert_eq!(faults, [level == "WARN"; 2]);
        let levels: Vec<_> = log
            .events()
            .iter()
            .map(|event| event["level"].clone())
            .collect();
        assert_eq!(levels, [level; 2]);
    }
}

#[tokio::test]
async fn an_outer_hook_overrules_an_inner_one_unless_it_has_no_opinion_or_panics() {
    type Hook = fn(&wrap_error::Error) -> Option<Blame>;
    let hooks: [(Hook, _); 3] = [
        (|_| Some(Blame::Server), false),
        (|_| None, true),
        (|_| blow_up(), true),
    ];
    let log = Log::start();
    for (hook, is_clients) in hooks {
        let inner = WrapErrorLayer::new().blame(|_| Some(Blame::Client));
        let error = failure(
            WrapErrorLayer::new()
                .blame(hook)
                .layer(inner.layer(Faulty::FutureError)),
        );
        assert_eq!(error.await.is_client_fault(), is_clients);
    }
    assert_eq!(log.contained(), ["the blame hook"]);
}

#[cfg(feature = "http")]
#[tokio::test]
async fn it_sees_the_answer_and_leaves_it_as_it_is() {
    use tower::ServiceExt;

    let (log, (layer, recorder)) = (Log::start(), recorded());
    let layer = layer.http().blame(|e| {
        let status: &http::StatusCode = e.context()?;
        (status.is_server_error() && !e.is_client_fault()).then_some(Blame::Client)
    });
    let outer = WrapErrorLayer::with_callback(recorder.callback()).http();
    let response = outer
        .layer(layer.layer(Faulty::FutureError))
        .oneshot(http::Request::new(()));
    assert_eq!(response.await.unwrap().status(), 500);
    let faults: Vec<_> = recorder
        .errors()
        .iter()
        .map(|e| e.is_client_fault())
        .collect();
    assert_eq!(faults, [true; 2]);
    assert_eq!(log.single()["level"], "WARN");
}
