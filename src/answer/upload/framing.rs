//! Finds where each message of a gRPC body ends.

/// The size of a message's prefix: a compression flag, then the length as a big-endian `u32`.
const PREFIX: u64 = 5;

/// A position in a sequence of length-prefixed messages.
#[derive(Default)]
pub(super) struct Framing {
    /// How many bytes of the current message have passed, including those of the prefix.
    passed: u64,
    /// The message's length, once the whole prefix has passed.
    length: u32,
}

impl Framing {
    /// Consumes `data` up to the end of the current message, and returns the number of bytes
    /// consumed. For example, a new `Framing` consumes 7 bytes of `[0, 0, 0, 0, 2, a, b, 0, 0]`.
    pub(super) fn advance(&mut self, data: &[u8]) -> usize {
        let mut taken = 0;
        while self.passed < PREFIX {
            let Some(&byte) = data.get(taken) else {
                return taken;
            };
            // The four length bytes shift the compression flag out of the `u32`.
            self.length = self.length << 8 | u32::from(byte);
            (self.passed, taken) = (self.passed + 1, taken + 1);
        }
        let missing = PREFIX + u64::from(self.length) - self.passed;
        let available = data.len() - taken;
        match usize::try_from(missing) {
            Ok(missing) if missing <= available => {
                *self = Self::default();
                taken + missing
            }
            _ => {
                self.passed += available as u64;
                data.len()
            }
        }
    }

    /// Whether a message has started and not yet ended.
    pub(super) fn is_in_message(&self) -> bool {
        self.passed > 0
    }
}
