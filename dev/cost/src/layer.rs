use std::future::ready;
use std::hint::black_box;

use tower::{Layer, Service, ServiceExt, service_fn};
use wrap_error::WrapErrorLayer;

use crate::{Call, Case, Refused, answer, serve};

pub(crate) const CASES: &[Case] = &[
    Case::new("layer, success", "bare", || calling(inner(), true)),
    Case::new("layer, success", "wrap-error", || ours(true)),
    Case::new("layer, failure", "map_err into anyhow", || {
        let into_anyhow = |e| anyhow::Error::new(e).context("checkout");
        calling(inner().map_err(into_anyhow), false)
    }),
    Case::new("layer, failure", "wrap-error", || ours(false)),
];

fn ours(succeed: bool) -> Call {
    let layer = WrapErrorLayer::with_callback(|e| _ = black_box(e)).name("checkout");
    calling(layer.layer(inner()), succeed)
}

fn inner() -> impl Service<bool, Response = u64, Error = Refused> {
    service_fn(|succeed| ready(answer(succeed)))
}

fn calling(mut service: impl Service<bool> + 'static, succeed: bool) -> Call {
    Box::new(move || black_box(serve(&mut service, succeed)).is_ok())
}
