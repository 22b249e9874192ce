//! Ways to make the service fail.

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
pub const OF_NOTES: [Fault; 12] = [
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

/// The tags are served over HTTP only.
#[rustfmt::skip]
pub const OF_TAGS: [Fault; 8] = [
    fault("", "GET /tags/x", ""),
    fault("", "GET /tags/9", ""),
    fault("INSERT INTO tags VALUES (x'ff')", "GET /tags/1", ""),
    fault("INSERT INTO tags VALUES (NULL)", "GET /tags/2", ""),
    fault("", "POST /tags", ""),
    fault("INSERT INTO tags VALUES (x'61')", "POST /tags a", ""),
    fault("DROP TABLE tags", "GET /tags/1", ""),
    fault("CREATE TABLE tags (name); PRAGMA query_only = ON", "POST /tags b", ""),
];

/// So are the pins.
#[rustfmt::skip]
pub const OF_PINS: [Fault; 8] = [
    fault("", "GET /pins/x", ""),
    fault("", "GET /pins/1", ""),
    fault("INSERT INTO pins VALUES (2)", "GET /pins/2", ""),
    fault("", "POST /pins/2", ""),
    fault("INSERT INTO pins VALUES (1)", "POST /pins/3", ""),
    fault("DROP TABLE pins", "GET /pins", ""),
    fault("", "GET /pins/1", ""),
    fault("", "DELETE /pins/1", ""),
];
