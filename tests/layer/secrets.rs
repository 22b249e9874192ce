//! The secrets that are recognised with no hook. `dev/fleet` has the texts of real libraries.

use fixtures::log::Log;
use fixtures::{DbError, MARKER};
use wrap_error::Error;

use crate::recorded;

/// The text as the event has it, which `redacted` must agree with.
fn logged(text: &str) -> String {
    let (log, (layer, recorder)) = (Log::start(), recorded());
    layer.reporter().report(text.to_owned());
    let line = recorder.single().redacted().to_string();
    assert_eq!(log.single()["exception.message"], line);
    line["operation failed: ".len()..].to_owned()
}

#[test]
fn each_spelling_loses_its_secret_and_nothing_else() {
    // The secret is what stands between the guillemets.
    let texts = [
        "fetching https://«ghp_16C7e42F»@git.test/shop.git",
        "https://«ghp_16C7e42F:x-oauth-basic»@git.test/shop.git",
        "nats://«s3cr3t»@queue:4222 refused",
        "ssh://git:«pw»@git.test/shop",
        "postgres://app:«12/34»@db/shop",
        "mysql://app:«a\",b'c»@db/shop",
        "host=db user=shop password=«pw» dbname=shop",
        "host=db password='«two \\' words»' dbname=shop",
        "host=db password = «pw»",
        "Server=db;User Id=shop;Password=«two words»;Encrypt=true",
        "Driver={SQL};UID=shop;PWD={«a;b}}c»};",
        "AccountName=shop;AccountKey=«bm90IGEga2V5==»;EndpointSuffix=core.test",
        "Endpoint=sb://bus.test/;SharedAccessKeyName=send;SharedAccessKey=«a+b/c=»",
        "grant_type=refresh&refresh_token=«r1»&client_secret=«c2»",
        "DB_PASSWORD=«pw» is wrong",
        r#"Options { user: "shop", password: "«p\"w»", port: 5432 }"#,
        r#"Options { password: Some("«pw»"), token: None }"#,
        r#"Failed("Options {\n    password: Some(\n        \"«pw»\",\n    ),\n}")"#,
        r#"{"access_token":"«t1»","expires_in":60,"apiKey": "«k2»"}"#,
        r#"Reply { body: "{\"client_secret\":\"«s1»\",\"id\":\"7\"}" }"#,
        r#"{"authorization": "«Basic dXNlcjpwdw==»", "host": "db"}"#,
        "Authorization: Bearer «eyJhbGci.eyJzdWIi.c2ln» was refused",
        "backup --password «pw» --host db -api-key «k1» --token=«t1»",
        r#""backup" "--password" "«two words»" "--host" "db""#,
        r#"["--client-secret", "«s1»", "--no-password", "--host", "db"]"#,
        "DETAIL: Key (api_key)=(«k(1)») already exists.",
        r#"Key (shop, lower("Token"))=(«7, t1») is not present in table "shops"."#,
        r#"Pg { detail: Some("Key (token)=(«t) 1») already exists."), table: Some("keys") }"#,
        "Cannot parse `token` with value `«t`1»` to a `u32`",
        "Cannot parse `token` with value `«t1»`: «t1» is no t12",
        r#"DeserializeError { key: "token", value: "«t1»", message: "bad: «t1»" }"#,
        "Cannot parse `«t` to a `1»` to a `u32`",
        "Cannot parse value at index 1 with value `«t1»` to a `u32`",
        r#"ParseError { value: "«t1»", expected_type: "u32" }"#,
        r#"ParseErrorAtIndex { index: 0, value: "«t1»", expected_type: "u32" }"#,
        "bad: -----BEGIN PRIVATE KEY-----«\naHVu\ndGVy\n»-----END PRIVATE KEY----- at 3",
        r#"Pem("-----BEGIN RSA PRIVATE KEY-----«\nProc-Type: 4,ENCRYPTED\n\naHVu\n»-----END RSA PRIVATE KEY-----")"#,
        "-----BEGIN%20EC%20PRIVATE%20KEY-----«%0AaHVu%0A»-----END%20EC%20PRIVATE%20KEY-----",
        "-----BEGIN PGP PRIVATE KEY BLOCK----- «aHVu dGVy »-----END PGP PRIVATE KEY BLOCK-----",
        r"cut short: -----BEGIN OPENSSH PRIVATE KEY-----«\\naHVu\\ndG...»",
        r"the end: «dGVy\nMg==\n»-----END PRIVATE KEY-----",
        r#"Header { name: "x-api-key", value: "«k1»" }, {"key":"password","value":"«pw»"}"#,
        r#"Authorization(Basic { decoded: "«ann:pw»", colon_pos: 3 })"#,
        "sent bearer «a1b2c3».",
        "refused authorization=«Bearer eyJhbGci.eyJzdWIi.c2ln» user=ann",
        "refused authorization=«k1» user=ann",
        "sent Authorization: «ApiKey eyJhbGci==» to db",
        "sent proxy-authorization: «Negotiate YIIHuAYGKwYB» to db",
        "authorization: «9f86d081884c7d65»",
        r#"Authorization: «Digest username="ann b", nc=01, response="6629fae4"» was refused"#,
        "Authorization: «AWS4-HMAC-SHA256 Credential=AK/1, SignedHeaders=host;x, Signature=fe5f» at 3",
        r#"Raw("Authorization: «ApiKey k1==»\r\nCookie: «a=1; b=2»\r\nHost: db")"#,
        r#"{"Authorization":["«ApiKey k1»"]}"#,
        "Cookie: «theme=dark; flag; session=s1» is too large",
        "cookie=«session=s1; other=s2» path=/a",
        "-----BEGIN RSA-PSS PRIVATE KEY-----«\naHVu\n»-----END RSA-PSS PRIVATE KEY-----",
        "for url (https://bots.test/«bot12345:AAMadeUp7MadeUp8MadeUp9»/send)",
        "https://hooks.test/services/T01/«XoxMadeUp7MadeUp8MadeUp9».",
        r#"bad token: Token("«t1»"), "token": Error("«t2»"), secret: Error(Key("«k3»"))"#,
    ];
    for marked in texts {
        let parts = || marked.split(['«', '»']).enumerate();
        let text: String = parts().map(|(_, part)| part).collect();
        let expected: String = parts()
            .map(|(n, part)| if n % 2 == 0 { part } else { "***" })
            .collect();
        assert_eq!(logged(&text), expected);
    }
}

#[test]
fn ordinary_messages_come_through_unchanged() {
    let texts = [
        "invalid token: expired",
        r#"failed to parse the token: Error("expired", line: 1, column: 0)"#,
        r#"could not hash the password: Some(ParamsError("too much memory"))"#,
        "invalid token: invalid type: map, expected a string",
        "password: invalid type: null, expected a string at line 1 column 16",
        r#"token: expired; age: invalid type: string "ten", expected u8"#,
        r#"no token: the setting has the value: "off""#,
        "missing cookie: session",
        "failed authorization: Permission denied for ann",
        "Authorization: missing or invalid",
        "Cannot parse `prices.csv`: row 7 has 3 fields",
        "https://shop.test/orders/3F2504e0-4F89-11d3-9A0C-0305e82c3301/9f86d081884c7d659a2feaa0c55ad015",
        "https://shop.test/caf%C3%A9-au-lait-with-milk/QuarterlyReportFinal",
        "the password is too short",
        "no PRIVATE KEY in -----BEGIN PUBLIC KEY----- aHVu -----END PUBLIC KEY-----",
        "the one-time-password is too short - token reuse",
        "Cannot parse `page` with value `ten` to a `u32`",
        r#"the `token` header needs a setting with the value: "on""#,
        r#"could not be decoded: "%zz""#,
        "the cookie `session` has expired",
        r#"failed to parse the cookie: ParseError("missing name")"#,
        "Header of type `cookie` was missing",
        "invalid value for the set-cookie header: not ASCII",
        "the bearer token has expired",
        r#"password authentication failed for user "shop""#,
        "missing field `password` at line 1 column 20",
        "password: must have 8 characters",
        "unexpected token: '}'",
        r#"expected token "end", found "if""#,
        "secret 'db-credentials' not found in namespace shop",
        r#"WWW-Authenticate: Bearer realm="shop", error="invalid_token""#,
        "max_tokens=4096 is above the limit, token_count=5000",
        "assertion `left == right` failed: token == expected",
        r#"duplicate key value violates unique constraint "users_email_key""#,
        "Key (email)=(ann@shop.test) already exists.",
        "could not send mail to ann@shop.test: 550 no such user",
        "git@git.test:shop/orders.git: Permission denied (publickey)",
        "git+ssh://git@git.test/shop",
        "https://registry.test:8443/@shop/orders returned 404",
        "http://localhost:8080/users/ann@shop.test",
        "error connecting to server: Connection refused (os error 111)",
        r#"Os { code: 2, kind: NotFound, message: "No such file or directory" }"#,
        "image shop/orders@sha256:9f86d081 not found",
        r"C:\Users\ann\pwd.txt: access is denied",
    ];
    for text in texts {
        assert_eq!(logged(text), text);
    }
}

#[test]
fn redacted_goes_through_the_layers_hook_in_its_callback_and_the_error_stays_whole() {
    let (layer, recorder) = recorded();
    let cause = || anyhow::Error::new(DbError).context("token=t1");
    let whole = format!("operation failed: token=t1: {DbError}");
    assert_eq!(
        Error::new(cause()).redacted().to_string(),
        whole.replace("t1", "***")
    );

    layer
        .redact(|text| text.replace(MARKER, "***"))
        .reporter()
        .report(cause());
    let error = recorder.single();
    assert_eq!(format!("{error:#}"), whole);
    assert_eq!(
        error.redacted().to_string(),
        whole.replace("t1", "***").replace(MARKER, "***")
    );
}
