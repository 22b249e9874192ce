use std::io;
use std::num::ParseIntError;

use wrap_error::Error;

use crate::after::lookup::RpcError;
use crate::after::notes::AppError;
use crate::{Comparison, compare_grpc, compare_http};

/// Checks that only the last answer, which is to the panic, has changed, and gives the other errors.
fn errors_behind_the_same_answers(mut seen: Comparison) -> Vec<Error> {
    let (before, after, panic) = (seen.before.pop(), seen.after.pop(), seen.heard.pop());
    let (id, is_panic) = panic.map(|e| (e.id().to_string(), e.is_panic())).unwrap();
    assert!(is_panic && after.unwrap().contains(&id) && !before.unwrap().contains(&id));
    assert_eq!(seen.before, seen.after);
    assert!(seen.after[0].ends_with("hello"));
    seen.heard
}

#[tokio::test]
async fn over_http_each_error_has_the_same_bytes_and_the_callback_its_cause() {
    let seen = compare_http().await;
    let all = seen.after.concat();
    assert!(all.contains("www-authenticate: Bearer\r\n") && all.contains("retry-after: 30\r\n"));

    let [missing, bad, unauthorized, limited, theme, dropped] =
        &errors_behind_the_same_answers(seen)[..]
    else {
        panic!("not six errors")
    };
    assert!(matches!(missing.find(), Some(AppError::NotFound(2))));
    assert!(bad.find::<ParseIntError>().is_some());
    assert!(matches!(unauthorized.find(), Some(AppError::Unauthorized)));
    assert!(matches!(
        limited.find(),
        Some(AppError::RateLimited { seconds: 30 })
    ));
    assert_eq!(
        theme.find().map(io::Error::kind),
        Some(io::ErrorKind::NotFound)
    );
    assert!(
        matches!(dropped.find(), Some(AppError::Database(e)) if e.to_string().contains("no such table"))
    );
    let blame = [missing, bad, unauthorized, limited, theme, dropped].map(Error::is_client_fault);
    assert_eq!(blame, [true, true, true, true, false, false]);
}

#[tokio::test]
async fn over_grpc_each_error_has_the_same_status_and_the_callback_its_cause() {
    let [missing, bad, dropped] = &errors_behind_the_same_answers(compare_grpc().await)[..] else {
        panic!("not three errors")
    };
    assert!(matches!(missing.find(), Some(RpcError::NotFound(2))) && missing.is_client_fault());
    assert!(bad.find::<ParseIntError>().is_some());
    assert!(matches!(dropped.find(), Some(RpcError::Database(_))) && !dropped.is_client_fault());
    assert!(format!("{dropped:#}").contains("no such table"));
}
