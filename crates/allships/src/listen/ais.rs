//! What the listener must know of AIS sentences: which belong together, and which have no time.

use time::OffsetDateTime;

/// One of the sentences of an AIS message.
pub struct Fragment {
    pub key: String,
    pub is_first: bool,
    pub is_last: bool,
}

struct Sentence<'a> {
    /// A TAG block, if it has one.
    before: &'a str,
    /// From the `!` on.
    body: &'a str,
}

impl<'a> Sentence<'a> {
    fn read(line: &'a str) -> Option<Self> {
        let (before, body) = line.split_at(line.find('!')?);
        let is_ais = matches!(body.get(3..7), Some("VDM," | "VDO,"));
        is_ais.then_some(Self { before, body })
    }

    fn has_time(&self) -> bool {
        let (_, after_sum) = self.body.split_once('*').unwrap_or_default();
        let is_unix_time = |field: &str| field.trim().parse().is_ok_and(|count: f64| count > 1e9);
        has_tagged_time(self.before) || after_sum.split(',').skip(1).any(is_unix_time)
    }
}

fn has_tagged_time(line: &str) -> bool {
    let is_tagged = line.trim_start().starts_with('\\');
    is_tagged && line.split(['\\', ',']).any(|field| field.starts_with("c:"))
}

/// A line that gives the time of the next sentence.
pub fn is_preface(line: &str) -> bool {
    let line = line.trim();
    line.contains("$PGHP,1,") || (line.ends_with('\\') && has_tagged_time(line))
}

pub fn fragment(line: &str) -> Option<Fragment> {
    let fields: Vec<_> = Sentence::read(line)?.body.split(',').collect();
    let [talker, total, this, id, ..] = fields[..] else {
        return None;
    };
    Some(Fragment {
        key: format!("{talker} {total} {id}"),
        is_first: this == "1",
        is_last: this == total,
    })
}

/// A position that has waited in the spool must not arrive looking fresh, so a message that gives
/// no time gets a TAG block's `c:`.
pub fn dated(message: &str, heard_at: OffsetDateTime) -> String {
    let gives_time =
        |line| is_preface(line) || Sentence::read(line).is_some_and(|one| one.has_time());
    if message.lines().any(gives_time) {
        return message.into();
    }
    let date = |line: &str| {
        let Some(Sentence { before, body }) = Sentence::read(line) else {
            return line.to_owned();
        };
        let time = format!("c:{}", heard_at.unix_timestamp());
        let tagged = before.trim().strip_prefix('\\');
        let fields = match tagged.and_then(|tag| tag.split(['*', '\\']).next()) {
            Some(others) => format!("{others},{time}"),
            // A logger's own words, which may be its time.
            None if before.contains(|c: char| c.is_ascii_digit()) => return line.to_owned(),
            None => time,
        };
        let sum = fields.bytes().fold(0, |sum, byte| sum ^ byte);
        format!("\\{fields}*{sum:02X}\\{body}")
    };
    message.split_inclusive('\n').map(date).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIX: &str = "!AIVDM,1,1,,A,1>pmb0?P1fNSCHQqwN`00001P000,0*60";

    fn stamped(message: &str) -> String {
        dated(message, time::macros::datetime!(2026-03-05 10:00 UTC))
    }

    #[test]
    fn a_sentence_with_no_time_gets_the_time_heard() {
        assert!(stamped(FIX).starts_with("\\c:1772704800*"));
    }

    #[test]
    fn a_tag_block_with_no_time_gets_one_and_keeps_its_source() {
        let line = stamped(&format!("\\s:roof*5D\\{FIX}"));
        assert!(line.starts_with("\\s:roof,c:1772704800*") && line.ends_with(FIX));
    }

    #[test]
    fn the_feeds_own_time_is_left_alone() {
        for message in [
            format!("\\c:1700000000*5F\\{FIX}\n"),
            format!("{FIX},1700000000\n"),
            format!("$PGHP,1,2020,3,4,5,6,7,0,999,,9990001,1,60*00\n{FIX}\n"),
        ] {
            assert_eq!(stamped(&message), message);
        }
    }
}
