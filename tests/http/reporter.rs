use std::convert::Infallible;

use axum::response::Sse;
use axum::response::sse::Event;
use fixtures::DbError;
use fixtures::log::Log;
use fixtures::web::VERSIONS;
use futures::{StreamExt, stream};
use wrap_error::{Reporter, Result, WrapErrorLayer};

use crate::{app, get, recorded};

#[tokio::test]
async fn a_spawned_task_is_reported_with_the_layers_settings_at_its_own_line() {
    fn shareable<T: Clone + Send + Sync + 'static>(value: T) -> T {
        value
    }
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let layer = layer
        .name("shop")
        .redact(|text| text.replace("password", "word"));
    let reporter: Reporter = shareable(layer.reporter());
    let task = tokio::spawn(async move { reporter.report(DbError) });
    let line = line!() - 1;

    let error = task.await.unwrap();
    assert!(recorder.single().id() == error.id() && error.was_reported());
    let event = log.single();
    assert!(
        event["level"] == "ERROR"
            && event["operation"] == "shop"
            && event["code.line.number"] == line
    );
    assert!(log.text().contains("refused the word"));
}

#[tokio::test]
async fn an_sse_stream_reports_an_item_and_goes_on() {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    let reporter = layer.reporter();
    let router = app(move || async move {
        let events = stream::iter([Ok("one"), Err(DbError), Ok("two")]).map(move |item| {
            let data = item.map_or_else(
                |cause| reporter.report(cause).id().to_string(),
                String::from,
            );
            Ok::<_, Infallible>(Event::default().data(data))
        });
        Sse::new(events)
    });
    let reply = get(router.layer(layer), VERSIONS[0]).await;
    let id = recorder.single().id();
    assert_eq!(
        reply.body,
        format!("data: one\n\ndata: {id}\n\ndata: two\n\n")
    );
    assert_eq!(log.single()["error.id"], id.to_string());
}

#[tokio::test]
async fn its_error_is_answered_by_its_layer_but_reported_only_by_others() {
    let (log, (_, own), (other, others)) = (Log::start(), recorded(), recorded());
    let layer = WrapErrorLayer::with_callback(own.callback());
    let reporter = layer.reporter();
    let router = app(move || async move {
        let error = reporter.report(DbError);
        Result::<()>::Err(anyhow::Error::new(error).context("giving up").into())
    });
    let reply = get(
        router.layer(layer.name("later").http()).layer(other),
        VERSIONS[0],
    )
    .await;
    assert_eq!(reply.problem()["error_id"], own.single().id().to_string());
    assert_eq!(log.single()["error.id"], others.single().id().to_string());
}
