//! Random causes that a tracked conversion keeps out of a status.

use fixtures::rpc::{self, Echo, Kind, ProbeServer};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tokio::runtime::Builder;
use tonic::service::Routes;
use tonic::{Code, Status};
use tower::{BoxError, Layer};
use wrap_error::testing::Recorder;
use wrap_error::{Error, WrapErrorLayer, track_from, wrap_error};

/// Each text of a cause has this.
const MARK: &str = "Q7Z";

#[derive(Debug, thiserror::Error)]
#[error("{text}")]
struct Hidden {
    text: String,
    source: Option<BoxError>,
    code: Code,
}

#[track_from]
impl From<Hidden> for Status {
    fn from(error: Hidden) -> Self {
        Self::new(error.code, "try again")
    }
}

/// The first is the innermost. Each has its text, and how the one above it holds it.
fn cause(links: &[(String, u8)], code: Code) -> Hidden {
    let mut source = None;
    let (top, _) = links.last().unwrap().clone();
    for (text, holder) in links[..links.len() - 1].iter().cloned() {
        let error = Hidden { text, source, code };
        source = Some(match holder {
            0 => error.into(),
            1 => std::io::Error::other(error).into(),
            2 => anyhow::Error::new(error).into(),
            3 => Error::new(error).into(),
            _ => Status::from_error(Box::new(error)).into(),
        });
    }
    Hidden {
        text: top,
        source,
        code,
    }
}

#[wrap_error]
fn wrapped(status: Status) -> Result<(), Status> {
    Err(status)
}

#[wrap_error(keep = true)]
fn kept(status: Status) -> Result<(), Status> {
    Err(status)
}

fn printed(status: &Status) -> String {
    let report = anyhow::Error::new(status.clone());
    format!("{status} {status:#} {status:?} {status:#?} {report:#}")
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn no_text_of_a_hidden_cause_is_in_the_status_or_on_the_wire(
        links in vec(("[a-z ]{0,8}".prop_map(|text| format!("{MARK}{text}.")), 0..5_u8), 1..5),
        code in (1..=16).prop_map(Code::from),
        hops in vec(select(&[wrapped as fn(_) -> _, kept][..]), 0..3),
        kind in select(&Kind::ALL[..]),
        is_quoted: bool,
    ) {
        let texts = links.clone();
        let make = move || {
            let status = Status::from(cause(&links, code));
            hops.iter().fold(status, |status, hop| hop(status).unwrap_err())
        };
        prop_assert!(!printed(&make()).contains(MARK), "{}", printed(&make()));

        // A gateway, or a handler that names its step, puts one status's text into another.
        let fail = move || if is_quoted { Status::internal(printed(&make())) } else { make() };
        let recorder = Recorder::new();
        let layer = WrapErrorLayer::with_callback(recorder.callback()).mask_server_errors(false).grpc();
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let received = runtime.block_on(async {
            let service = layer.layer(ProbeServer::new(Echo::failing_with(fail)));
            let channel = rpc::channel(rpc::serve(Routes::new(service)).await);
            kind.failure(&channel, &["fail"]).await
        });
        prop_assert!(received.message().contains("try again") && !printed(&received).contains(MARK));
        let report = format!("{:#}", recorder.single());
        prop_assert!(is_quoted || texts.iter().all(|(text, _)| report.contains(text)), "{report}");
    }
}
