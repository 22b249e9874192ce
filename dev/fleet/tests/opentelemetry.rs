mod trace_id;

use axum::Router;
use axum::routing::get;
use fixtures::faulty::Faulty;
use fixtures::process::alone;
use fixtures::rpc::{self, Echo, Kind, ProbeServer};
use fixtures::web::{self, Connection, VERSIONS, request};
use fixtures::{DbError, MARKER};
use opentelemetry::Value;
use opentelemetry::logs::AnyValue;
use opentelemetry::trace::{Status, TracerProvider};
use opentelemetry_appender_tracing::layer::OpenTelemetryTracingBridge;
use opentelemetry_sdk::logs::{InMemoryLogExporter, SdkLoggerProvider};
use opentelemetry_sdk::trace::{InMemorySpanExporter, SdkTracerProvider};
use tower::ServiceExt;
use tower_http::trace::TraceLayer;
use tracing::{Level, info_span};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer};

struct Exported {
    spans: InMemorySpanExporter,
    logs: InMemoryLogExporter,
}

impl Exported {
    fn install() -> Self {
        let (spans, logs) = (
            InMemorySpanExporter::default(),
            InMemoryLogExporter::default(),
        );
        let traces = SdkTracerProvider::builder()
            .with_simple_exporter(spans.clone())
            .build();
        let logger = SdkLoggerProvider::builder()
            .with_simple_exporter(logs.clone())
            .build();
        let layer = tracing_opentelemetry::layer()
            .with_tracer(traces.tracer("shop"))
            .with_location(false)
            .with_error_fields_to_exceptions(false)
            .with_error_records_to_exceptions(false);
        tracing_subscriber::registry()
            .with(LevelFilter::from(Level::INFO))
            .with(layer)
            .with(OpenTelemetryTracingBridge::new(&logger))
            .init();
        Self { spans, logs }
    }

    fn check(&self, request: impl AsyncFn(WrapErrorLayer)) {
        for (redacts, compact) in [(false, false), (true, false), (false, true), (true, true)] {
            self.check_once(&request, redacts, compact);
        }
    }

    /// Makes a request that fails, and checks that its span and one log record both tell of it.
    fn check_once(&self, request: impl AsyncFn(WrapErrorLayer), redacts: bool, compact: bool) {
        let recorder = Recorder::new();
        let mut layer = WrapErrorLayer::with_callback(recorder.callback()).compact_logs(compact);
        if redacts {
            layer = layer.redact(|text| text.replace(MARKER, "***"));
        }
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap();
        runtime.block_on(request(layer));
        drop(runtime);
        let id = recorder.single().id().to_string();

        let spans = self.spans.get_finished_spans().unwrap();
        let [span] = &spans[..] else {
            panic!("{spans:#?}")
        };
        let [event] = &span.events[..] else {
            panic!("{span:#?}")
        };
        let values = |key: &str| -> Vec<_> {
            let named = event
                .attributes
                .iter()
                .filter(|pair| pair.key.as_str() == key);
            named.map(|pair| pair.value.to_string()).collect()
        };
        assert_eq!(values("error.id"), [id.as_str()]);
        let texts = if compact {
            vec![event.name.to_string()]
        } else {
            values("exception.message")
        };
        assert!(
            matches!(&texts[..], [text] if text.contains(if redacts { "***" } else { MARKER }))
        );
        let place = recorder.single().frames().next().unwrap().location();
        // A compact event has no place if the only frame is the layer's.
        let places = usize::from(!compact || recorder.single().frames().len() > 1);
        assert_eq!(values("code.file.path"), vec![place.file(); places]);
        let numbers = ["code.line.number", "http.response.status_code"];
        let numbers = event
            .attributes
            .iter()
            .filter(|pair| numbers.contains(&pair.key.as_str()));
        let numbers: Vec<_> = numbers
            .map(|pair| matches!(pair.value, Value::I64(_)))
            .collect();
        assert!(numbers.len() >= places && !numbers.contains(&false));
        assert_eq!(
            values("code.line.number"),
            vec![place.line().to_string(); places]
        );
        assert!(matches!(span.status, Status::Error { .. }));

        let logs = self.logs.get_emitted_logs().unwrap();
        let [log] = &logs[..] else {
            panic!("{logs:#?}")
        };
        let trace = log.record.trace_context().unwrap();
        assert_eq!(trace.trace_id, span.span_context.trace_id());
        assert_eq!(trace.span_id, span.span_context.span_id());
        let id = ("error.id".into(), AnyValue::from(id));
        assert!(log.record.attributes_iter().any(|pair| *pair == id));
        let line = (
            "code.line.number".into(),
            AnyValue::Int(place.line().into()),
        );
        assert_eq!(
            log.record
                .attributes_iter()
                .filter(|pair| **pair == line)
                .count(),
            places
        );

        assert_eq!(format!("{spans:?} {logs:?}").contains(MARKER), !redacts);

        self.spans.reset();
        self.logs.reset();
    }
}

#[test]
fn a_failure_belongs_to_its_requests_trace_also_in_mid_stream_and_is_redacted_there() {
    alone(false, || in_the_requests_trace(&Exported::install()));
}

fn in_the_requests_trace(exported: &Exported) {
    for path in ["/error", "/body"] {
        exported.check(async |layer| {
            let trace = TraceLayer::new_for_http().make_span_with(|_: &_| info_span!("request"));
            let router = Router::new()
                .route("/error", get(async || Error::new(DbError)))
                .route(
                    "/body",
                    get(async || Faulty::BodyPanic.oneshot(()).await.unwrap()),
                )
                .layer(layer.http())
                .layer(trace.on_failure(()));
            let mut connection = Connection::open(web::serve(router).await, VERSIONS[0]).await;
            drop(connection.try_send(request("GET", path)).await);
        });
    }
    // tonic leaves its span before it polls the body.
    for kind in [Kind::Unary, Kind::Download] {
        exported.check(async |layer| {
            let (incoming, address) = rpc::listen().await;
            let server = tonic::transport::Server::builder().trace_fn(|_| info_span!("request"));
            let probe = ProbeServer::new(Echo::failing_with(|| Error::new(DbError).into()));
            tokio::spawn(
                server
                    .layer(layer.grpc())
                    .add_service(probe)
                    .serve_with_incoming(incoming),
            );
            kind.failure(&rpc::channel(address), &["a", "fail"]).await;
        });
    }
}

#[test]
fn an_answer_has_the_trace_id_by_the_recipe_in_the_docs() {
    alone(false, || {
        let exported = Exported::install();
        let router = Router::new()
            .route("/", get(async || Error::new(DbError)))
            .layer(WrapErrorLayer::new().http().render(trace_id::with_trace_id))
            .layer(TraceLayer::new_for_http().make_span_with(|_: &_| info_span!("request")));
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap();
        let reply = runtime.block_on(async {
            Connection::open(web::serve(router).await, VERSIONS[0])
                .await
                .get("/")
                .await
        });
        drop(runtime);
        let span = &exported.spans.get_finished_spans().unwrap()[0];
        assert_eq!(
            reply.problem()["trace_id"],
            span.span_context.trace_id().to_string()
        );
    });
    let docs = include_str!("../../../docs/sentry-opentelemetry.md");
    assert!(docs.contains(include_str!("trace_id/mod.rs")));
}
