use std::future::{Ready, ready};
use std::hint::black_box;
use std::sync::Arc;
use std::time::Duration;

use tower::{Layer, Service, ServiceExt, service_fn};
use wrap_error::WrapErrorLayer;

use crate::{Call, Case, Refused, answer, serve};

pub(crate) const CASES: &[Case] = &[
    Case::new("layer, success", "bare", || calling(inner(), true)),
    Case::new("layer, success", "wrap-error", || {
        calling(stateless().layer(inner()), true)
    }),
    Case::new("layer, success", "wrap-error, capturing callback", || {
        calling(capturing().layer(inner()), true)
    }),
    Case::new("layer, success", "wrap-error, every hook", || {
        let layer = capturing()
            .name(String::from("checkout"))
            .throttle_logs(10, Duration::from_secs(60))
            .log_level(|_| None)
            .redact(str::to_owned)
            .context(|succeed: &bool| *succeed);
        calling(layer.layer(inner()), true)
    }),
    Case::new("layer, failure", "map_err into anyhow", anyhow_fails),
    Case::new("layer, failure", "wrap-error", ours_fails),
    Case::new("layer, panic", "catch_unwind", || {
        Box::new(|| std::panic::catch_unwind(|| serve(&mut service_fn(panics), true)).is_ok())
    }),
    Case::new("layer, panic", "wrap-error", || {
        calling(stateless().layer(service_fn(panics)), true)
    }),
    Case::new(
        "layer, failure, backtraces on",
        "map_err into anyhow",
        anyhow_fails,
    ),
    Case::new("layer, failure, backtraces on", "wrap-error", ours_fails),
];

pub fn stateless() -> WrapErrorLayer {
    WrapErrorLayer::with_callback(|e| _ = black_box(e)).name("checkout")
}

pub fn capturing() -> WrapErrorLayer {
    let state = Arc::new(0);
    WrapErrorLayer::with_callback(move |e| _ = black_box((e, &state))).name("checkout")
}

pub fn inner() -> impl Service<bool, Response = u64, Error = Refused> {
    service_fn(|succeed| ready(answer(succeed)))
}

pub fn calling(mut service: impl Service<bool> + 'static, succeed: bool) -> Call {
    Box::new(move || black_box(serve(&mut service, succeed)).is_ok())
}

fn anyhow_fails() -> Call {
    calling(
        inner().map_err(|e| anyhow::Error::new(e).context("checkout")),
        false,
    )
}

fn ours_fails() -> Call {
    calling(stateless().layer(inner()), false)
}

fn panics(_: bool) -> Ready<Result<u64, Refused>> {
    fixtures::blow_up()
}
