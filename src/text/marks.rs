//! One quick look at a text, which tells the slower passes whether they have anything to do.
//!
//! Most texts of an event have no mark at all, and so need no pass.

/// The kinds of character that a text has.
#[derive(Clone, Copy)]
pub(super) struct Marks(u8);

impl Marks {
    pub(super) const AT: Self = Self(1);
    pub(super) const QUERY: Self = Self(1 << 1);
    pub(super) const EQUALS_OR_QUOTE: Self = Self(1 << 2);
    /// The first letter of "bearer", or the rarest of "authorization".
    pub(super) const B_OR_Z: Self = Self(1 << 3);
    pub(super) const CONTROL_OR_NOT_ASCII: Self = Self(1 << 4);
    pub(super) const DASH: Self = Self(1 << 5);
    pub(super) const COLON: Self = Self(1 << 6);

    pub(super) fn of(text: &str) -> Self {
        const OF_BYTE: [u8; 256] = {
            let (mut table, mut byte) = ([Marks::CONTROL_OR_NOT_ASCII.0; 256], b' ');
            while byte <= b'~' {
                table[byte as usize] = match byte {
                    b'@' => Marks::AT.0,
                    b'?' | b'#' | b'&' => Marks::QUERY.0,
                    b'=' | b'"' | b'\'' | b'`' => Marks::EQUALS_OR_QUOTE.0,
                    b'b' | b'B' | b'z' | b'Z' => Marks::B_OR_Z.0,
                    b'-' => Marks::DASH.0,
                    b':' => Marks::COLON.0,
                    _ => 0,
                };
                byte += 1;
            }
            table
        };
        Self(
            text.bytes()
                .fold(0, |marks, byte| marks | OF_BYTE[usize::from(byte)]),
        )
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn has(self, mark: Self) -> bool {
        self.0 & mark.0 != 0
    }
}
