//! The types that `#[track_from]` takes. Each is defined twice, with the attribute and without.

use std::error::Error as StdError;
use std::io;

use fixtures::DbError;
use tower::{Layer, ServiceExt, service_fn};
use wrap_error::WrapErrorLayer;

use crate::lines;

mod renamed {
    pub use wrap_error as errors;
}

macro_rules! both {
    ($($item:item)*) => {
        #[allow(dead_code)]
        mod plain {
            use super::*;
            $($item)*
        }
        #[allow(dead_code)]
        mod tracked {
            use super::*;
            $(#[wrap_error::track_from(crate = renamed::errors)] $item)*
        }
    };
}

both! {
    #[derive(Debug, thiserror::Error)]
    pub enum Shop {
        #[error(transparent)]
        Transparent(#[from] anyhow::Error),
        #[error("tuple: {0}")]
        Tuple(#[from] io::Error),
        #[error("named")]
        Named { #[from] r#type: DbError },
        #[error("both marks")]
        Both(#[from] #[source] std::fmt::Error),
        #[error("optional")]
        Optional { #[from] source: Option<std::num::ParseIntError> },
        #[cfg(any())]
        #[error("absent")]
        Absent(#[from] NoSuchType),
        #[cfg(test)]
        #[error("boxed")]
        Boxed(#[from] Box<dyn StdError + Send + Sync>),
        #[error("no source")]
        Unit,
    }

    #[derive(Debug, thiserror::Error)]
    #[error(transparent)]
    pub struct Newtype(#[from] io::Error);

    #[derive(Debug, thiserror::Error)]
    #[error("a struct")]
    pub struct Record { #[from] source: io::Error }

    #[derive(Debug, thiserror::Error)]
    pub enum Generic<'a, E, const N: usize = 1> where E: StdError + 'static {
        #[error("inner")]
        Inner(#[from] E),
        #[error("{0}")]
        Borrowed(&'a str),
    }

    #[derive(Debug, thiserror::Error)]
    #[error("unbounded")]
    pub struct Unbounded<E>(#[from] E);

    #[derive(Debug, thiserror::Error)]
    pub enum Carrying<T> {
        #[error(transparent)]
        Io(#[from] io::Error),
        #[error("refused")]
        Refused(T),
    }
}

/// All that a caller can see of an error.
fn appearance(error: &(dyn StdError + 'static)) -> Vec<String> {
    let chain = std::iter::successors(Some(error), |error| StdError::source(*error));
    chain.map(|link| format!("{link} {link:#?}")).collect()
}

/// Checks that the attribute changes nothing of the type, and gives the layer the line and the name.
macro_rules! check {
    ($($type:ident)::+ $(<$($parameter:tt),*>)?, $source:expr, $name:literal) => {{
        let plain = <plain::$($type)::+ $(<$($parameter),*>)?>::from($source);
        let make = || <tracked::$($type)::+ $(<$($parameter),*>)?>::from($source);
        assert_eq!(appearance(&make()), appearance(&plain));
        let error = layer().layer(service_fn(async |()| Err::<(), _>(make()))).oneshot(()).await.unwrap_err();
        assert_eq!(error.frames().next().unwrap().operation(), $name);
        assert_eq!(lines(&error)[0], line!());
    }};
}

fn layer() -> WrapErrorLayer {
    WrapErrorLayer::new()
}

#[tokio::test]
async fn each_shape_keeps_its_text_and_its_source_and_gains_its_line() {
    let io = || io::Error::other("full");
    check!(
        Shop,
        anyhow::anyhow!(DbError).context("loading"),
        "Shop::Transparent"
    );
    check!(Shop, io(), "Shop::Tuple");
    check!(Shop, DbError, "Shop::Named");
    check!(Shop, std::fmt::Error, "Shop::Both");
    check!(Shop, "x".parse::<u8>().unwrap_err(), "Shop::Optional");
    check!(Shop, tower::BoxError::from("text"), "Shop::Boxed");
    check!(Newtype, io(), "Newtype");
    check!(Record, io(), "Record");
    check!(Generic<'static, DbError>, DbError, "Generic::Inner");
    check!(Carrying<u8>, io(), "Carrying::Io");
}

#[test]
fn a_conversion_gains_no_bound() {
    fn convert<E>(source: E) -> tracked::Unbounded<E> {
        source.into()
    }
    assert_eq!(
        appearance(&convert(DbError)),
        appearance(&plain::Unbounded::from(DbError))
    );
}
