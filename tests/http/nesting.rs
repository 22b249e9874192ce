use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::web::{self, Connection, VERSIONS, request};
use http::StatusCode;
use tower::{Layer, ServiceBuilder};
use wrap_error::http::Problem;
use wrap_error::{Frame, WrapErrorLayer};

use crate::{app, assert_one_hidden_failure, fails, get, panics, recorded};

#[tokio::test]
async fn a_routes_layer_answers_and_logs_and_the_routers_only_calls_back() {
    for version in VERSIONS {
        for router in [app(fails), app(panics)] {
            let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
            let outer = outer
                .name("router")
                .classify(|_| Some(Problem::new(StatusCode::GONE)));
            let reply = get(
                router.route_layer(inner.name("route")).layer(outer),
                version,
            )
            .await;

            assert_one_hidden_failure(&reply, &first, &log);
            assert_one_hidden_failure(&reply, &second, &log);
            let error = second.single();
            let outermost: Vec<_> = error.frames().rev().take(2).map(Frame::operation).collect();
            assert_eq!(outermost, ["router", "route"]);
            assert!(error.was_reported() && !first.single().was_reported());
        }
    }
}

#[tokio::test]
async fn a_5xx_or_a_failed_body_crosses_two_layers_as_one_failure() {
    for point in [Faulty::Status500, Faulty::BodyError, Faulty::BodyPanic] {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let router = axum::Router::new()
            .route_service("/", layer.layer(point))
            .layer(layer);
        let mut connection = Connection::open(web::serve(router).await, VERSIONS[1]).await;
        drop(connection.try_send(request("GET", "/")).await);
        let ids: Vec<_> = recorder
            .errors()
            .iter()
            .map(|e| e.id().to_string())
            .collect();
        assert_eq!(ids, [log.single()["error.id"].as_str().unwrap(); 2]);
    }
}

#[tokio::test]
async fn a_plain_layer_inside_shares_the_failure() {
    let (log, (outer, recorder)) = (Log::start(), recorded());
    let stack = ServiceBuilder::new()
        .layer(outer)
        .layer(WrapErrorLayer::new());
    let reply = get(app(panics).layer(stack), VERSIONS[0]).await;
    assert_one_hidden_failure(&reply, &recorder, &log);
    assert_eq!(recorder.single().frames().len(), 2);
}

#[tokio::test]
async fn around_the_whole_router_there_is_no_route() {
    use axum::response::IntoResponse;
    use axum::{ServiceExt, extract::Request};

    let (log, (layer, recorder)) = (Log::start(), recorded());
    let service = ServiceBuilder::new()
        .map_response(IntoResponse::into_response)
        .layer(layer)
        .service(app(fails));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(
        axum::serve(listener, ServiceExt::<Request>::into_make_service(service)).into_future(),
    );

    let reply = Connection::open(address, VERSIONS[0]).await.get("/").await;
    assert_one_hidden_failure(&reply, &recorder, &log);
    assert_eq!(recorder.single().operation(), "GET");
}

#[tokio::test]
async fn a_dead_service_is_one_failure_for_every_layer_around_it() {
    use tower::{Service, ServiceExt};

    let (log, (inner, first), (outer, second)) = (Log::start(), recorded(), recorded());
    let mut service = outer.layer(outer.layer(inner.layer(Faulty::ReadyError)));
    for _ in 0..3 {
        let ready = ServiceExt::<http::Request<()>>::ready(&mut service)
            .await
            .unwrap();
        assert_eq!(
            ready.call(http::Request::new(())).await.unwrap().status(),
            500
        );
    }
    // The outer layer is applied twice.
    let ids: Vec<_> = second.errors().iter().map(wrap_error::Error::id).collect();
    assert_eq!(ids, [first.single().id(); 2]);
    assert_eq!(log.single()["operation"], "GET");
}

#[tokio::test]
async fn an_event_passes_the_redact_hook_of_each_layer_around_it_once() {
    use axum::body::Body;
    use axum::extract::Request;
    use axum::middleware::{Next, from_fn};
    use wrap_error::{Error, WrapErrorLayer};

    const TEXT: &str = "card 4111 of ann";
    let fails = async || Error::new(TEXT);
    let fails_midway = async || Body::from_stream(futures::stream::iter([Err::<&str, _>(TEXT)]));
    let spawning =
        async |request: Request, next: Next| tokio::spawn(next.run(request)).await.unwrap();
    let outer =
        || WrapErrorLayer::new().redact(|text| text.replace("4111", "<4>").replace('4', "44"));
    for handler in [app(fails), app(fails_midway)] {
        let inner = WrapErrorLayer::new().redact(|text| text.replace("ann", "***"));
        let routes = handler.layer(inner.http());
        let plain = tower::ServiceBuilder::new()
            .layer(axum::error_handling::HandleErrorLayer::new(
                async |_: Error| (),
            ))
            .layer(outer());
        let routers = [
            routes.clone().layer(outer().http()),
            routes
                .clone()
                .layer(from_fn(spawning))
                .layer(outer().http()),
            routes.layer(plain),
        ];
        for router in routers {
            let log = Log::start();
            let mut connection = crate::connect(router, VERSIONS[0]).await;
            drop(
                connection
                    .try_send(fixtures::web::request("GET", "/"))
                    .await,
            );
            assert_eq!(log.single()["message"], "GET / failed: card <44> of ***");
        }
    }
}
