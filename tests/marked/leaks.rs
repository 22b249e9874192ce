//! What a service used to drop is logged only if it was an error, and only without its secrets.

use std::sync::{Arc, OnceLock};

use axum::Router;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::routing::get;
use serde::Deserialize;
use serde::de::{DeserializeOwned, Error as _};
use tokio::sync::oneshot;
use wrap_error::wrap_error;

use crate::{Foreign, ask, check, read};

impl From<String> for Foreign {
    fn from(_: String) -> Self {
        Self::Internal
    }
}

fn closed<T>() -> oneshot::Sender<T> {
    oneshot::channel().0
}

/// Its methods have one signature. One fails with its argument, and one with an error.
struct Mailer;

impl Mailer {
    async fn offer(&self, text: String) -> Result<(), String> {
        Err(text)
    }

    #[expect(clippy::box_collection, reason = "the box is the point")]
    fn boxing(&self, text: String) -> Result<(), Box<String>> {
        Err(Box::new(text))
    }

    fn send(&self, text: String) -> Result<(), String> {
        Err(format!("{} bytes refused", text.len()))
    }
}

#[tokio::test]
#[rustfmt::skip]
async fn a_value_that_is_handed_back_is_no_cause_and_a_text_that_is_an_error_is() {
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), Foreign> {
        let (secret, full) = (String::from("hunter2"), OnceLock::from(String::new()));
        match case {
            0 => closed().send(secret).map_err(|_| Foreign::Internal)?, // <0>
            1 => closed().send(format!("{secret}!"))?, // <1>
            2 => full.set(secret.clone()).map(drop).map_err(|_| Foreign::Internal)?, // <2>
            3 => oneshot::Sender::send(closed(), serde_json::json!([secret])).map_err(|_| Foreign::Internal)?, // <3>
            4 => closed().send(secret.as_str()).map_err(|_| Foreign::Internal)?, // <4>
            5 => Mailer.offer(secret).await?, // <5>
            6 => {
                let shared = Arc::new(secret);
                Arc::try_unwrap(Arc::clone(&shared)).map_err(|_| Foreign::Internal)?; // <6>
            }
            7 => {
                let sent = closed().send(secret);
                Mailer.send(String::new()).or(Ok::<_, Foreign>(()))?;
                sent.map_err(|_| Foreign::Internal)?; // <7>
            }
            8 => closed().send(secret + "!").map_err(|_| Foreign::Internal)?, // <8>
            9 => closed().send(&secret).map_err(|_| Foreign::Internal)?, // <9>
            10 => closed().send(if case > 0 { secret } else { String::new() })?, // <10>
            11 => Mailer.boxing(secret).map_err(|_| Foreign::Internal)?, // <11>
            12 => Mailer.send(secret).map_err(|_| Foreign::Internal)?, // <12>
            13 => Mailer.send(secret.to_uppercase())?, // <13>
            _ => None.ok_or(format!("{} bytes refused", secret.len()))?, // <14>
        }
        Ok(())
    }
    let marks: Vec<_> = (0..15).map(|case| case.to_string()).collect();
    let causes = |case| if case < 12 { "internal error" } else { "internal error: 7 bytes refused" };
    check(handler, &marks.iter().enumerate().map(|(case, mark)| (causes(case), &**mark)).collect::<Vec<_>>()).await;
}

#[tokio::test]
async fn a_paths_parameter_loses_its_value_if_it_has_a_secrets_name() {
    #[derive(Deserialize)]
    #[expect(dead_code, reason = "it never parses")]
    struct Named {
        #[serde(alias = "id")]
        token: u64,
    }
    struct Visited;

    impl<'de> Deserialize<'de> for Visited {
        fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            struct Visitor;

            impl serde::de::Visitor<'_> for Visitor {
                type Value = Visited;

                fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.write_str("a ticket")
                }
            }
            input.deserialize_str(Visitor)
        }
    }
    struct Checked;

    impl<'de> Deserialize<'de> for Checked {
        fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            Err(D::Error::custom(format!(
                "{} has expired",
                String::deserialize(input)?
            )))
        }
    }
    #[wrap_error(note = true)]
    async fn handler<T: DeserializeOwned>(
        path: Result<Path<T>, PathRejection>,
    ) -> Result<(), Foreign> {
        path.map(drop).map_err(|_| Foreign::NotFound)
    }
    let handlers = [
        get(handler::<u64>),
        get(handler::<(u64,)>),
        get(handler::<Named>),
        get(handler::<Visited>),
        get(handler::<Checked>),
    ];
    for handler in handlers {
        for (route, value) in [("/{token}", "***"), ("/{id}", "hunter2")] {
            let (_, events) = ask(Router::new().route(route, handler.clone()), "/hunter2").await;
            let (causes, _) = read(&events[0]);
            let has_value = events[0].to_string().contains("hunter2");
            assert!(
                causes.contains(value) && has_value == (value != "***"),
                "{causes}"
            );
        }
    }
}

#[cfg(feature = "tonic")]
#[tokio::test]
async fn a_status_that_is_dropped_or_noted_has_the_texts_of_one_that_is_wrapped() {
    use tonic::Status;

    #[derive(Debug, thiserror::Error)]
    #[error(transparent)]
    struct Upstream(Status);

    fn status() -> Status {
        let mut status = Status::unavailable("no answer");
        status
            .metadata_mut()
            .insert("x-user", "ann".parse().unwrap());
        let source: tower::BoxError = anyhow::anyhow!("db down").context("saving").into();
        status.set_source(source.into());
        status
    }
    #[wrap_error(note = true)]
    async fn handler(Path(case): Path<u8>) -> Result<(), (http::StatusCode, ())> {
        let answer = (http::StatusCode::BAD_GATEWAY, ());
        match case {
            0 => Err(status()).map_err(|_| answer)?,
            1 => Err(anyhow::Error::new(status())).map_err(|_| answer)?,
            2 => Err(Upstream(status())).map_err(|_| answer)?,
            3 => wrap_error::note_cause!(status()),
            _ => wrap_error::note_cause!(Box::new(status())),
        }
        Err(answer)
    }
    let wrapped = crate::event(async || wrap_error::Error::new(status()), 0).await;
    assert_eq!(read(&wrapped).0, "no answer: saving: db down");
    for case in 0..5 {
        assert_eq!(
            read(&crate::event(handler, case).await).0,
            read(&wrapped).0,
            "{case}"
        );
    }
}
