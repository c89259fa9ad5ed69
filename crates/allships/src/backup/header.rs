//! The start of a file in `pg_dump`'s custom format, which says where it came from.

use std::fs::File;
use std::os::unix::fs::FileExt;

/// Major versions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Header {
    pub server: u32,
    pub pg_dump: u32,
}

/// From this minor version of the format on, the compression is a byte and not a number.
const COMPRESSION_IS_A_BYTE: u8 = 15;

impl Header {
    /// None for another kind of file, and for a pipe. The file's position does not move.
    pub fn of(file: &File) -> Option<Self> {
        let mut start = [0; 1024];
        let length = file.read_at(&mut start, 0).ok()?;
        Self::parse(&start[..length])
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (&[_major, minor, _revision, width, _offset_width, _format], rest) =
            bytes.strip_prefix(b"PGDMP")?.split_first_chunk::<6>()?;
        let mut fields = Fields {
            rest,
            width: width.into(),
        };
        if minor >= COMPRESSION_IS_A_BYTE {
            fields.take(1)?;
        } else {
            fields.number()?;
        }
        // The time, as the seven numbers of C's `struct tm`, and then the database's name.
        for _ in 0..7 {
            fields.number()?;
        }
        fields.text()?;
        Some(Self {
            server: store::major_version(&fields.text()?)?,
            pg_dump: store::major_version(&fields.text()?)?,
        })
    }
}

struct Fields<'a> {
    rest: &'a [u8],
    /// Of a number, without the byte for its sign.
    width: usize,
}

impl<'a> Fields<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(length)?;
        self.rest = rest;
        Some(taken)
    }

    fn number(&mut self) -> Option<usize> {
        let mut bytes = self.take(1 + self.width)?[1..].iter().rev();
        bytes.try_fold(0_usize, |sum, byte| {
            Some(sum.checked_mul(256)? + usize::from(*byte))
        })
    }

    fn text(&mut self) -> Option<String> {
        let length = self.number()?;
        Some(String::from_utf8_lossy(self.take(length)?).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FROM_15: &[u8] = include_bytes!("../../../../tests/fixtures/0.1.0.dump");

    #[test]
    fn the_format_of_postgres_15_is_read() {
        let header = Header {
            server: 15,
            pg_dump: 15,
        };
        assert_eq!(Header::parse(FROM_15), Some(header));
    }

    #[test]
    fn the_format_of_postgres_18_is_read() {
        let bytes = [
            &b"PGDMP\x01\x10\x00\x04\x08\x01\x01"[..],
            &[0; 35],
            b"\0\x02\0\0\0db\0\x04\0\0\x0017.6\0\x04\0\0\x0018.1",
        ];
        let header = Header {
            server: 17,
            pg_dump: 18,
        };
        assert_eq!(Header::parse(&bytes.concat()), Some(header));
    }

    #[test]
    fn a_header_that_is_cut_short_is_not_read() {
        for length in 0..130 {
            assert_eq!(Header::parse(&FROM_15[..length]), None, "{length}");
        }
    }

    #[test]
    fn no_wrong_byte_makes_it_panic_or_passes_as_the_signature() {
        for place in 0..140 {
            for byte in [0, 1, 127, 255] {
                let mut bytes = FROM_15[..200].to_vec();
                bytes[place] = byte;
                assert!(Header::parse(&bytes).is_none() || place >= 5);
            }
        }
    }
}
