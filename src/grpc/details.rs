//! Removes and adds the copy of a status's message in the rich details. Python's client raises an
//! exception if the copy differs from `grpc-message`, so both must be cut alike.
//!
//! The details are an encoded `google.rpc.Status`. Finding one field isn't worth a protobuf
//! library.

/// The protobuf key of `message`: field number 2, wire type 2 (length-delimited).
const MESSAGE_KEY: u8 = 2 << 3 | 2;

/// Returns `details` without the message field. Returns `None` if the field is missing or differs
/// from `message`, or if an earlier field can't be parsed.
///
/// ```text
/// 08 05 12 02 'n' 'o'  (code 5, message "no")  ->  08 05
/// ```
pub(super) fn without_message(details: &[u8], message: &[u8]) -> Option<Vec<u8>> {
    let mut rest = details;
    loop {
        let before = &details[..details.len() - rest.len()];
        let key = varint(&mut rest)?;
        let number = varint(&mut rest)?;
        let length = match key & 7 {
            0 => 0,
            2 => usize::try_from(number).ok()?,
            _ => return None,
        };
        let (value, after) = rest.split_at_checked(length)?;
        if key == u64::from(MESSAGE_KEY) {
            return (value == message).then(|| [before, after].concat());
        }
        rest = after;
    }
}

/// Appends `message` to `details` as the message field. Protobuf allows fields in any order.
pub(super) fn add_message(details: &mut Vec<u8>, message: &[u8]) {
    details.push(MESSAGE_KEY);
    let mut length = message.len();
    while length >= 0x80 {
        details.push(length.to_le_bytes()[0] | 0x80);
        length >>= 7;
    }
    details.push(length.to_le_bytes()[0]);
    details.extend_from_slice(message);
}

/// Decodes a protobuf varint from the start of `bytes`, and advances `bytes` past the varint.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let last = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)?;
    let (digits, rest) = bytes.split_at(last + 1);
    *bytes = rest;
    let append = |number, byte: &u8| number << 7 | u64::from(byte & 0x7f);
    Some(digits.iter().rfold(0, append))
}
