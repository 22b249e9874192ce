//! The manual's lines for a filter, and for an application that has only a `log` logger.

use std::sync::Mutex;

use fixtures::DbError;
use fixtures::log::{Log, subscriber};
use fixtures::process::alone;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::prelude::*;
use wrap_error::WrapErrorLayer;

#[test]
fn a_filter_that_names_targets_has_to_name_ours() {
    alone(false, || {
        for (filter, events) in [
            ("shop=debug,tower_http=debug", 0),
            ("shop=debug,wrap_error=warn", 1),
        ] {
            let log = Log::start();
            let _guard =
                tracing::subscriber::set_default(subscriber().with(EnvFilter::new(filter)));
            WrapErrorLayer::new().reporter().report(DbError);
            assert_eq!(log.events().len(), events);
        }
    });
}

#[test]
fn with_tracings_log_feature_a_logger_gets_the_event() {
    struct Logger(Mutex<Vec<String>>);

    impl log::Log for Logger {
        fn enabled(&self, _: &log::Metadata<'_>) -> bool {
            true
        }

        fn log(&self, record: &log::Record<'_>) {
            let line = format!("{} {} {}", record.level(), record.target(), record.args());
            self.0.lock().unwrap().push(line);
        }

        fn flush(&self) {}
    }

    alone(false, || {
        static LOGGER: Logger = Logger(Mutex::new(Vec::new()));
        log::set_logger(&LOGGER).unwrap();
        log::set_max_level(log::LevelFilter::Warn);
        let error = WrapErrorLayer::new().reporter().report(DbError);
        let lines = LOGGER.0.lock().unwrap();
        let [line] = &lines[..] else {
            panic!("{lines:?}")
        };
        assert!(
            line.starts_with("ERROR wrap_error operation failed"),
            "{line}"
        );
        assert!(line.contains(&error.id().to_string()) && line.contains(&DbError.to_string()));
    });
}
