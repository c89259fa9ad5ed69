//! Splits a long bulletin into numbered parts.

const LABEL_ROOM: usize = "PART 99 OF 99\r\n".len();

fn size(text: &str) -> usize {
    text.len() + text.matches('\n').count()
}

/// Each part is at most `limit` bytes on the air, and starts `PART 1 OF 3`. It breaks between
/// paragraphs, or failing that between lines or words. None if that would take more than 99 parts,
/// or cut a word.
pub fn parts(text: &str, limit: usize) -> Option<Vec<String>> {
    let room = limit.checked_sub(LABEL_ROOM)?;
    let mut rest = text.trim();
    let mut bodies = Vec::new();
    while size(rest) > room {
        let mut used = 0;
        let fits = rest.char_indices().take_while(|(_, c)| {
            let before = used;
            used += c.len_utf8() + usize::from(*c == '\n');
            before <= room
        });
        let breaks = fits
            .filter(|(at, c)| *at > 0 && c.is_whitespace())
            .map(|(at, _)| at);
        let at = breaks.max_by_key(|at| (*at >= room / 4, strength(&rest[*at..]), *at))?;
        bodies.push(rest[..at].trim_end());
        rest = rest[at..]
            .strip_prefix(' ')
            .unwrap_or(&rest[at..])
            .trim_start_matches('\n');
        if bodies.len() >= 99 {
            return None;
        }
    }
    bodies.push(rest);
    Some(
        bodies
            .iter()
            .zip(1..)
            .map(|(body, n)| format!("PART {n} OF {}\n{body}", bodies.len()))
            .collect(),
    )
}

fn strength(after: &str) -> u8 {
    let Some(line) = after.strip_prefix('\n') else {
        return 0;
    };
    let numbered = line.starts_with(|c: char| c.is_ascii_digit())
        && line
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .starts_with(". ");
    1 + u8::from(line.starts_with('\n') || numbered)
}
