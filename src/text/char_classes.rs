//! One quick scan of a text, which tells the slower passes whether there is anything to do.
//!
//! Most texts of an event have no character of any class here, and so need no pass.

/// A bit set of the classes of character that occur in a text.
#[derive(Clone, Copy)]
pub(super) struct CharClasses(u8);

impl CharClasses {
    pub(super) const AT: Self = Self(1);
    /// `?`, `#` or `&`.
    pub(super) const QUERY: Self = Self(1 << 1);
    /// `=`, a single or a double quote, or a backtick.
    pub(super) const EQUALS_OR_QUOTE: Self = Self(1 << 2);
    /// The first letter of "bearer" or the rarest letter of "authorization", in either case.
    pub(super) const B_OR_Z: Self = Self(1 << 3);
    pub(super) const CONTROL_OR_NOT_ASCII: Self = Self(1 << 4);
    pub(super) const DASH: Self = Self(1 << 5);
    pub(super) const COLON: Self = Self(1 << 6);

    pub(super) fn of(text: &str) -> Self {
        const OF_BYTE: [u8; 256] = {
            let (mut table, mut byte) = ([CharClasses::CONTROL_OR_NOT_ASCII.0; 256], b' ');
            while byte <= b'~' {
                table[byte as usize] = match byte {
                    b'@' => CharClasses::AT.0,
                    b'?' | b'#' | b'&' => CharClasses::QUERY.0,
                    b'=' | b'"' | b'\'' | b'`' => CharClasses::EQUALS_OR_QUOTE.0,
                    b'b' | b'B' | b'z' | b'Z' => CharClasses::B_OR_Z.0,
                    b'-' => CharClasses::DASH.0,
                    b':' => CharClasses::COLON.0,
                    _ => 0,
                };
                byte += 1;
            }
            table
        };
        Self(
            text.bytes()
                .fold(0, |classes, byte| classes | OF_BYTE[usize::from(byte)]),
        )
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn has(self, class: Self) -> bool {
        self.0 & class.0 != 0
    }
}
