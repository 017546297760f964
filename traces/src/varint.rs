//! Unsigned LEB128, as Parquet and the report's pages write their numbers.

/// Seven bits to a byte, the lowest first; the eighth says that more follow.
#[inline]
pub(crate) fn push_varint(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
