//! Fails once through a layer and two attributes: by an error, or with an argument by a panic.

use downstream::Store;
use errors::{testing::Recorder, WrapErrorLayer};
use tower::{service_fn, Layer, ServiceExt};

fn main() {
    #[cfg(feature = "old-metrics")]
    let metrics = metrics_exporter_prometheus::PrometheusBuilder::new().install_recorder();
    errors::install_panic_hook();

    let drops = Default::default();
    downstream::AppError::with_a_tail(&drops);
    downstream::with_a_tail(&drops).unwrap_err();
    assert_eq!(drops.into_inner().unwrap(), "ltlt");

    let panics = std::env::args().len() > 1;
    let load = service_fn(|text: &str| {
        assert!(!panics, "as asked");
        Store(text.to_owned().into()).load(1, ())
    });
    let recorder = Recorder::new();
    let service = WrapErrorLayer::with_callback(recorder.callback()).layer(load);
    let error = futures::executor::block_on(service.oneshot("x")).unwrap_err();

    assert_eq!(recorder.single().id(), error.id());
    assert_eq!(error.is_panic(), panics);
    assert_eq!(error.frames().len(), if panics { 1 } else { 4 });
    error.frames().for_each(|frame| println!("{frame}"));

    #[cfg(feature = "old-metrics")]
    assert!(metrics.unwrap().render().contains(r#"fault="server"} 1"#));

    #[cfg(feature = "registry")]
    {
        let mut names: Vec<_> = errors::operations().map(errors::Operation::name).collect();
        names.sort_unstable();
        assert_eq!(
            names,
            [
                "downstream::load",
                "downstream::marked",
                "downstream::parse",
                "downstream::text",
                "downstream::unused",
                "downstream::with_a_tail"
            ]
        );
    }
}
