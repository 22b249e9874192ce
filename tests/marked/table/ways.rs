//! One handler that fails in each way. It is built for each error type, marked and not.

use anyhow::Context;
use axum::extract::Path;
use wrap_error::note_cause;

use super::E;
use crate::table::{Locked, Shape, query};

macro_rules! refuse_if {
    ($condition:expr) => {
        match $condition {
            true => return Err(E::literal()),
            false => (),
        }
    };
}

fn internal(_: Locked) -> E {
    E::literal()
}

trait IntoApi {
    fn into_api(self) -> E;
}

impl IntoApi for Locked {
    fn into_api(self) -> E {
        E::literal()
    }
}

trait OrInternal {
    fn or_internal(self) -> Result<(), E>;
}

impl OrInternal for Result<(), Locked> {
    fn or_internal(self) -> Result<(), E> {
        self.or(Err(E::literal()))
    }
}

maybe_marked! {
    #[allow(clippy::redundant_closure)]
    pub async fn handler(Path(way): Path<usize>) -> Result<(), E> {
        tokio::task::yield_now().await;
        match way {
            0 => query()?, // <question mark>
            1 => return Err(E::literal()), // <literal>
            2 => query().ok().ok_or(E::literal())?, // <ok_or>
            3 => return Err(E::saying("no stock".into())), // <constructor>
            4 => refuse_if!(way > 0), // <macro>
            5 => query().context("saving").map_err(E::reporting)?, // <context>
            6 => query().map_err(|_| E::literal())?, // <closure>
            7 => query().map_err(|e| E::saying(e.to_string()))?, // <string>
            8 => {
                if let Err(error) = query() {
                    note_cause!(error);
                    return Err(E::literal()); // <logged>
                }
            }
            9 => query().map_err(|e| internal(e))?, // <function>
            10 => query().map_err(internal)?, // <by name>
            11 => query().map_err(IntoApi::into_api)?, // <method>
            12 => query().or_internal()?, // <method of a result>
            _ => {}
        }
        query().map_err(|_| E::literal()) // <tail>
    }
}
