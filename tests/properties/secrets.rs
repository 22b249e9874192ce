//! A secret in each spelling, among random words.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use wrap_error::Error;

/// The secret's two ends are these, so that no part of it can stay unnoticed.
const MARK: &str = "Q7Z";

const NAMES: &[&str] = &[
    "password",
    "PWD",
    "passwd",
    "AccountKey",
    "SharedAccessKey",
    "access_token",
    "refresh_token",
    "client_secret",
    "api-key",
    "db.password",
];

fn redacted(text: String) -> String {
    Error::new(text).redacted().to_string()
}

fn secret(middle: &'static str) -> impl Strategy<Value = String> {
    middle.prop_map(|middle| format!("{MARK}{middle}{MARK}"))
}

fn name() -> impl Strategy<Value = String> {
    (select(NAMES), any::<u32>()).prop_map(|(name, upper)| {
        let recase = |(n, c): (usize, char)| {
            if upper >> n & 1 == 1 {
                c.to_ascii_uppercase()
            } else {
                c
            }
        };
        name.chars().enumerate().map(recase).collect()
    })
}

/// A text with a secret in it, and the host `dbhost7`.
fn spelling() -> impl Strategy<Value = String> {
    let quoted = || (name(), secret(r"[ -~é]{0,12}"));
    let bare = || (name(), secret(r"[[:alnum:]!#$%*+/@^_~.:-]{0,12}"));
    let token = || secret("[[:alnum:]._~-]{0,24}");
    let scheme = || select(&["postgres", "redis", "https", "mongodb+srv"][..]);
    prop_oneof![
        (scheme(), secret(r"[!-~é]{0,12}"))
            .prop_map(|(s, pw)| format!("{s}://app:{pw}@dbhost7/shop")),
        (scheme(), token()).prop_map(|(s, token)| format!("{s}://{token}@dbhost7:80/shop")),
        token().prop_map(|token| format!("https://{token}:x-oauth-basic@dbhost7/shop")),
        token().prop_map(|token| format!("https://dbhost7/shop?a=1&key={token}")),
        bare().prop_map(|(name, value)| format!("user=app {name}={value} host=dbhost7")),
        bare().prop_map(|(name, value)| format!("{name}={value};Server=dbhost7;")),
        quoted().prop_map(|(name, value)| format!("{name}={value:?} host=dbhost7")),
        quoted().prop_map(|(name, value)| format!(
            "Options {{ {name}: {value:?}, host: \"dbhost7\" }}"
        )),
        quoted().prop_map(|(name, value)| format!(
            "Options {{ {name}: {:?}, host: \"dbhost7\" }}",
            Some(value)
        )),
        quoted().prop_map(|(name, value)| format!("{{{name:?}:{value:?},\"host\":\"dbhost7\"}}")),
        quoted().prop_map(|(name, value)| format!(
            "{name}: invalid type: string {value:?}, expected u8 on dbhost7"
        )),
        quoted().prop_map(|(name, value)| format!(
            "{name}: Validation error: length [{{\"value\": String({value:?})}}] on dbhost7"
        )),
        quoted().prop_map(|(name, value)| format!(
            "\"run\" \"--{}\" {value:?} \"dbhost7\"",
            name.replace('.', "-")
        )),
        token().prop_map(|token| format!("dbhost7 refused Authorization: Bearer {token}")),
        token().prop_map(|token| format!("dbhost7 refused authorization=ApiKey {token}")),
        token().prop_map(|token| format!("dbhost7 refused Cookie: a=1; id={token}")),
        token().prop_map(|token| format!("https://dbhost7/hooks/abcdefghijklmn{token}/send")),
    ]
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn a_planted_secret_goes_and_the_host_stays(
        [before, after] in ["([a-z]{1,8}[,:]? ){0,3}", "( [a-z]{1,8}){0,3}"],
        spellings in vec(spelling(), 1..4),
        escapes in 0..3_usize,
    ) {
        let text = format!("{before}{}{after}", spellings.join(" and "));
        let text = (0..escapes).fold(text, |text, _| format!("Reply({text:?})"));
        let line = redacted(text.clone());
        prop_assert!(!line.contains(MARK), "{text}\n{line}");
        // After a `#` in a bare value, the next pair may be taken for a URL's fragment.
        let hosts = |text: &str| text.matches("dbhost7").count();
        prop_assert!(hosts(&line) == hosts(&text) || text.contains('#'), "{text}\n{line}");
    }

    #[test]
    fn no_cut_lets_a_secret_through_at_any_place_in_a_text_of_any_length(
        spelling in spelling(),
        // The places where a text is cut are drawn more often than the others.
        before in prop_oneof![0..170_000_usize, 1_990..2_060_usize, 4_040..4_110_usize, 17_340..17_420_usize],
        after in prop_oneof![0..170_000_usize, 0..4_200_usize, 1_990..2_060_usize],
        filler in select(&["row ", "é\n ", "password=aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa "][..]),
    ) {
        let fill = |length: usize| filler.repeat(length / filler.len()) + &" ".repeat(length % filler.len());
        let log = fixtures::log::Log::start();
        let text = format!("{} {spelling} {}", fill(before), fill(after));
        wrap_error::WrapErrorLayer::new().compact_logs(false).reporter().report(text);
        let mut event = log.single();
        event["timestamp"].take();
        let event = event.to_string();
        prop_assert!(!event.contains(&MARK[..2]) && !event.contains(&MARK[1..]), "{spelling}");
    }

    #[test]
    fn any_mix_of_marks_is_scrubbed_without_a_panic(
        pieces in vec(select(&[
            "://", "@", ":", "/", "?", "#", "&", "=", ";", "\"", "'", "\\", "{", "}", " ", "é", "a", "7",
            "password", "Bearer ", "Some(", "http", "***", "cannot_be_a_base:", "username: ", "query: ",
            "password: ", "invalid type: ", "unknown variant ", "`", ",", "[", "]", "key: ", "original: ",
            "Validation error: ", "must_match", "\"value\": ", "Cookie {", "headers: [", "Error(",
            "\"other\": ", "params: ", " --token", "(token)", "=(", ")", "`token` with value `",
            "Authorization: ", "authorization=", "Cookie: ", "Key ", "=\"", "-----BEGIN ", "PRIVATE KEY",
        ][..]), 0..24),
    ) {
        prop_assert!(redacted(pieces.concat()).starts_with("operation failed"));
    }
}
