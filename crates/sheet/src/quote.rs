//! Finds a quote that was never closed. The CSV reader forgives it, and takes the rows below for
//! the rest of the cell.

/// Whether the record that `text` starts with has such a quote.
pub(crate) fn is_left_open(text: &[u8], separator: u8) -> bool {
    let ends_cell = |byte: &u8| [separator, b'\n', b'\r'].contains(byte);
    let blank_lines = text.iter().take_while(|byte| b"\r\n".contains(byte));
    let mut rest = &text[blank_lines.count()..];
    loop {
        if let Some(inside) = rest.strip_prefix(b"\"") {
            let Some(end) = closing_quote(inside) else {
                return true;
            };
            rest = &inside[end + 1..];
            // With text after it, that quote opens a cell in a later row.
            let next = rest.iter().find(|byte| **byte != b' ');
            if inside[..end].contains(&b'\n') && !next.is_none_or(ends_cell) {
                return true;
            }
        }
        match rest.iter().position(ends_cell) {
            Some(at) if rest[at] == separator => rest = &rest[at + 1..],
            _ => return false,
        }
    }
}

fn closing_quote(inside: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += inside[at..].iter().position(|byte| *byte == b'"')?;
        if inside.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
