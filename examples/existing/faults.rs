//! Twelve ways to make the service fail.

pub struct Fault {
    /// What happens to the database first.
    pub sql: &'static str,
    /// The method, the path and the body.
    pub http: &'static str,
    /// The command, or the ids to download.
    pub grpc: &'static str,
}

const fn fault(sql: &'static str, http: &'static str, grpc: &'static str) -> Fault {
    Fault { sql, http, grpc }
}

#[rustfmt::skip]
pub const FAULTS: [Fault; 12] = [
    fault("", "GET /notes/x", "read x"),
    fault("", "GET /notes/9", "read 9"),
    fault("", "GET /notes/2", "1 2"),
    fault("", "POST /notes {", "add {"),
    fault("", r#"POST /notes {"text":""}"#, r#"add {"text":""}"#),
    fault("", r#"POST /notes {"text":"hello"}"#, r#"add {"text":"hello"}"#),
    fault("", "GET /drafts", "drafts"),
    fault("", "GET /export", "export"),
    fault("", "GET /theme", "theme"),
    fault("", "GET /stats", "stats"),
    fault("DROP TABLE tags", "GET /stats", "stats"),
    fault("PRAGMA query_only = ON", r#"POST /notes {"text":"new"}"#, r#"add {"text":"new"}"#),
];
