use axum::Router;
use axum::middleware::map_response;
use axum::response::Response;
use fixtures::DbError;
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::web::{self, Connection, VERSIONS, request};
use http::StatusCode;
use http_body::Body;
use http_body_util::BodyExt;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::Phase;
use wrap_error::http::Problem;

use crate::{app, connect, fails, get, panics, recorded};

#[tokio::test]
async fn a_body_that_fails_aborts_the_transfer_and_is_reported_with_its_cause() {
    for version in VERSIONS {
        for point in Faulty::IN_BODY {
            let (log, (layer, recorder)) = (Log::start(), recorded());
            let response = move || async move { point.oneshot(()).await.unwrap() };
            let router = app(response).layer(layer.report_cancelled(true));
            assert!(
                connect(router, version)
                    .await
                    .try_send(request("GET", "/"))
                    .await
                    .is_err()
            );

            let error = recorder.single();
            assert_eq!(
                (error.phase(), error.is_panic()),
                (Phase::Stream, point.panics())
            );
            assert_eq!(error.find::<DbError>().is_some(), !point.panics());
            assert_eq!(error.context(), Some(&StatusCode::OK));
            assert_eq!(log.single()["level"], "ERROR");
        }
    }
}

#[tokio::test]
async fn the_size_hint_the_end_and_trailers_pass_through() {
    let trailers = http::HeaderMap::from_iter([(http::header::ETAG, 1.into())]);
    let echo = recorded().0.layer(service_fn(
        async |request: http::Request<axum::body::Body>| {
            Ok::<_, DbError>(Response::new(request.into_body()))
        },
    ));
    let call = async |body| {
        echo.clone()
            .oneshot(http::Request::new(body))
            .await
            .unwrap()
            .into_body()
    };

    assert!(call("".into()).await.is_end_stream());
    assert_eq!(call("four".into()).await.size_hint().exact(), Some(4));
    let body = String::from("x").with_trailers(std::future::ready(Some(Ok(trailers.clone()))));
    let collected = call(axum::body::Body::new(body))
        .await
        .collect()
        .await
        .unwrap();
    assert_eq!(collected.trailers(), Some(&trailers));
}

#[tokio::test]
async fn head_gets_the_length_of_get_and_no_body() {
    for version in VERSIONS {
        let (layer, _) = recorded();
        let addresses = [
            web::serve(app(fails).layer(layer.clone())).await,
            web::serve(app(panics).layer(layer.clone())).await,
            web::serve(Router::new().route_service("/", layer.layer(Faulty::FutureError))).await,
            web::serve_hyper(layer.layer(Faulty::FutureError)).await,
            web::serve_hyper(layer.layer(app(fails))).await,
        ];
        for address in addresses {
            let mut connection = Connection::open(address, version).await;
            let head = connection.send(request("HEAD", "/")).await;
            let get = connection.get("/").await;
            assert!(head.status == 500 && head.body.is_empty());
            assert_eq!(head.headers["content-length"], get.body.len().to_string());
        }
    }
}

#[tokio::test]
async fn a_replaced_body_keeps_no_header_of_the_old_one() {
    const STALE: [(&str, &str); 3] = [
        ("content-encoding", "gzip"),
        ("etag", "\"1\""),
        ("content-length", "3"),
    ];
    for version in VERSIONS {
        let layer = recorded()
            .0
            .classify(|_| Some(Problem::new(StatusCode::GONE)));
        let compress = map_response(async |r: Response| {
            (STALE, [("x-kept", "1")], r.map(|_| String::from("zip")))
        });
        let reply = get(app(fails).layer(compress).layer(layer), version).await;
        assert_eq!(reply.problem()["status"], 410);
        assert!(!reply.mentions("gzip") && !reply.mentions("etag") && reply.mentions("x-kept"));
    }
}

#[tokio::test]
async fn only_the_bodys_own_h2_error_chooses_the_reset_code() {
    use std::error::Error as _;

    use h2::Reason;

    type Fail = fn(h2::Error) -> tower::BoxError;
    let cases: [(Fail, Reason); 3] = [
        (|own| own.into(), Reason::REFUSED_STREAM),
        (
            |upstreams| anyhow::Error::new(upstreams).context("proxying").into(),
            Reason::INTERNAL_ERROR,
        ),
        (
            |upstreams| {
                wrap_error::Error::new(anyhow::Error::new(upstreams).context("proxying")).into()
            },
            Reason::INTERNAL_ERROR,
        ),
    ];
    for (fail, expected) in cases {
        let (layer, recorder) = recorded();
        let router = app(move || async move {
            let error = Err::<String, _>(fail(Reason::REFUSED_STREAM.into()));
            axum::body::Body::from_stream(futures::stream::iter([error]))
        });
        let mut connection = connect(
            router.layer(layer.clone()).layer(layer),
            http::Version::HTTP_2,
        )
        .await;
        let reset = connection
            .try_send(fixtures::web::request("GET", "/"))
            .await
            .unwrap_err();
        let reason = reset
            .source()
            .and_then(|source| source.downcast_ref::<h2::Error>()?.reason());
        assert_eq!(reason, Some(expected));

        let [inner, outer] = &recorder.errors()[..] else {
            panic!("{recorder:?}")
        };
        assert!(inner.id() == outer.id() && outer.find::<h2::Error>().is_some());
    }
}
