use axum::Router;
use fixtures::faulty::Faulty;
use fixtures::log::Log;
use fixtures::web::{self, Connection, VERSIONS, request};
use futures::stream;
use tokio::sync::Notify;
use tower::Layer;
use wrap_error::Phase;
use wrap_error::http::RequestInfo;

use crate::{app, connect, recorded};

#[tokio::test]
async fn a_disconnect_before_the_response_is_a_cancellation() {
    static STARTED: Notify = Notify::const_new();
    for version in VERSIONS {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let hangs = app(async || {
            STARTED.notify_one();
            std::future::pending::<()>().await;
        });
        let mut connection = connect(hangs.layer(layer.report_cancelled(true)), version).await;
        tokio::select! {
            reply = connection.get("/") => panic!("{reply:?}"),
            () = STARTED.notified() => {}
        }
        drop(connection);

        let error = recorder.wait_for(1).await.remove(0);
        assert_eq!(error.phase(), Phase::Cancelled);
        assert_eq!(error.context::<RequestInfo>().unwrap().path(), "/");
        assert_eq!(log.single()["level"], "WARN");
    }
}

#[tokio::test]
async fn a_disconnect_in_the_body_is_one_cancellation_for_nested_layers() {
    for version in VERSIONS {
        let (log, (layer, recorder)) = (Log::start(), recorded());
        let layer = layer.report_cancelled(true);
        let router = Router::new()
            .route_service("/", layer.layer(Faulty::BodyHangs))
            .layer(layer);
        let mut connection = Connection::open(web::serve(router).await, version).await;
        drop((
            connection.start(request("GET", "/")).await.unwrap(),
            connection,
        ));

        let errors = recorder.wait_for(2).await;
        assert!(
            errors
                .iter()
                .all(|e| e.phase() == Phase::Cancelled && e.id() == errors[0].id())
        );
        log.single();
    }
}

/// Servers drop a body without polling its end once they have all that they will send.
#[tokio::test]
async fn a_response_that_was_sent_whole_is_never_a_cancellation() {
    let streamed =
        || axum::body::Body::from_stream(stream::iter(["ab", "cd"].map(Ok::<_, String>)));
    for version in VERSIONS {
        let (layer, recorder) = recorded();
        let routers = [
            app("text"),
            app(move || async move { streamed() }),
            app(move || async move { ([("content-length", "4")], streamed()) }),
        ];
        for router in routers {
            let mut connection =
                connect(router.layer(layer.clone().report_cancelled(true)), version).await;
            for method in ["GET", "HEAD", "GET"] {
                assert_eq!(connection.send(request(method, "/")).await.status, 200);
            }
        }
        assert!(recorder.errors().is_empty(), "{:?}", recorder.errors());
    }
}

#[tokio::test]
async fn a_body_that_only_knows_its_size_is_cancelled_only_if_it_is_cut_short() {
    use std::task::{Context, Poll};

    use http_body::{Body, Frame, SizeHint};

    /// Promises four bytes, gives its text, and then neither ends nor says that it has.
    struct Promised(&'static str, u64);

    impl Body for Promised {
        type Data = bytes::Bytes;
        type Error = std::io::Error;

        fn poll_frame(
            mut self: std::pin::Pin<&mut Self>,
            _: &mut Context<'_>,
        ) -> Poll<Option<std::io::Result<Frame<Self::Data>>>> {
            let text = std::mem::take(&mut self.0);
            self.1 -= text.len() as u64;
            match text {
                "" => Poll::Pending,
                text => Poll::Ready(Some(Ok(Frame::data(text.into())))),
            }
        }

        fn size_hint(&self) -> SizeHint {
            SizeHint::with_exact(self.1)
        }
    }

    let (layer, recorder) = recorded();
    let service = tower::service_fn(async |request: http::Request<_>| {
        let text = if request.uri() == "/whole" {
            "abcd"
        } else {
            "ab"
        };
        Ok::<_, String>(http::Response::new(Promised(text, 4)))
    });
    let address = web::serve_hyper(layer.report_cancelled(true).layer(service)).await;
    let mut connection = Connection::open(address, VERSIONS[0]).await;
    assert_eq!(connection.get("/whole").await.body, "abcd");
    drop((
        connection.start(request("GET", "/half")).await.unwrap(),
        connection,
    ));

    recorder.wait_for(1).await;
    assert_eq!(
        recorder.single().context::<RequestInfo>().unwrap().path(),
        "/half"
    );
}
