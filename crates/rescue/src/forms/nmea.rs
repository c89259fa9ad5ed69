//! One NMEA sentence, with what feeds write before and after it.

use time::OffsetDateTime;

const SEPARATORS: [char; 7] = [' ', '\t', ',', ';', '[', ']', '"'];

#[derive(Debug, Default)]
pub struct Sentence<'a> {
    /// As it came, with its TAG blocks.
    pub whole: &'a str,
    /// The talker and the kind, such as `AIVDM`.
    pub address: &'a str,
    pub fields: Vec<&'a str>,
    /// It has a checksum, and that is right.
    pub is_sound: bool,
    /// Something stands beside it that no feed writes.
    pub has_other_words: bool,
    pub at: Option<OffsetDateTime>,
    /// The receiver that heard it.
    pub source: &'a str,
    /// The TAG group that ties it to other sentences.
    pub group: &'a str,
}

/// Seconds or milliseconds since 1970. A clock that was never set gives none.
pub fn unix_time(typed: &str) -> Option<OffsetDateTime> {
    let whole = typed.split('.').next()?;
    if ![10, 13, 16, 19].contains(&whole.len()) || !whole.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    OffsetDateTime::from_unix_timestamp(whole[..10].parse().ok()?)
        .ok()
        .filter(|at| at.year() > 2000)
}

/// A line can hold several, when it was pasted into a field of one line.
pub fn sentences(line: &str) -> Vec<Sentence<'_>> {
    let starts: Vec<usize> = line
        .match_indices(['!', '$'])
        .map(|(at, _)| at)
        .filter(|at| opens_with_address(&line[at + 1..]))
        .collect();
    let mut found = Vec::new();
    let mut from = 0;
    for (index, &start) in starts.iter().enumerate() {
        let end = starts.get(index + 1).map_or(line.len(), |&next| {
            let tag = line[start..next].find('\\');
            tag.map_or(next, |tag| start + tag)
        });
        found.push(Sentence::read(&line[from..end], start - from));
        from = end;
    }
    found
}

fn opens_with_address(text: &str) -> bool {
    let letters = text
        .bytes()
        .take(6)
        .take_while(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
        .count();
    (4..=5).contains(&letters) && text[letters..].starts_with(',')
}

impl<'a> Sentence<'a> {
    fn read(whole: &'a str, start: usize) -> Self {
        let rest = &whole[start + 1..];
        let (body, tail) = rest.split_once('*').unwrap_or((rest, ""));
        let (checksum, after) = tail.split_at_checked(2).unwrap_or(("", tail));
        let sum = body.bytes().fold(0, |sum, byte| sum ^ byte);
        let mut fields = body.split(',').map(str::trim);
        let mut sentence = Self {
            whole: whole.trim(),
            address: fields.next().unwrap_or_default(),
            fields: fields.collect(),
            is_sound: u8::from_str_radix(checksum, 16) == Ok(sum),
            ..Self::default()
        };
        sentence.read_before(&whole[..start]);
        sentence.read_after(after);
        sentence
    }

    /// A TAG block with a line to itself, which speaks for the next sentence.
    pub fn of_tag(line: &'a str) -> Option<Self> {
        let mut tag = Self::default();
        tag.read_before(line);
        let is_closed = line.len() > 2 && line.ends_with('\\');
        (is_closed && line.contains(':') && !tag.has_other_words).then_some(tag)
    }

    fn read_before(&mut self, before: &'a str) {
        let (stamp, tags) = before.split_once('\\').unwrap_or((before, ""));
        self.read_stamp(stamp);
        let fields = tags.split(['\\', ',', '*']);
        for (key, value) in fields.filter_map(|field| field.split_once(':')) {
            match key {
                "c" => self.heard_at(unix_time(value)),
                "s" => self.source = value,
                "g" => self.group = value.rsplit('-').next().unwrap_or_default(),
                // The older spelling, `1G2:77`.
                _ if key.contains('G') => self.group = value,
                _ => {}
            }
        }
    }

    /// The US Coast Guard's feeds add fields, among them the receiver and the time.
    fn read_after(&mut self, after: &'a str) {
        for field in after.split(',').map(str::trim) {
            if field.starts_with(['r', 'b']) && !field.contains(' ') {
                self.source = field;
            } else if !after.starts_with(',') || field.starts_with(|c: char| c.is_ascii_digit()) {
                self.read_stamp(field);
            } else {
                self.has_other_words |= field.contains(' ');
            }
        }
    }

    fn read_stamp(&mut self, stamp: &str) {
        let stamp = stamp.trim_matches(SEPARATORS);
        if stamp.is_empty() {
            return;
        }
        // A bare number of five digits would pass for a spreadsheet's count of days.
        let is_written_out = stamp.len() <= 40 && stamp.contains(':');
        let at = if is_written_out {
            sheet::read_time(stamp, None).ok()
        } else {
            unix_time(stamp)
        };
        self.has_other_words |= at.is_none() && stamp.contains(char::is_alphabetic);
        self.heard_at(at);
    }

    /// Each relay on the way may add its own time, so the earliest is the nearest to the truth.
    pub fn heard_at(&mut self, at: Option<OffsetDateTime>) {
        self.at = self.at.into_iter().chain(at).min();
    }

    /// Without the talker, such as `VDM`.
    pub fn kind(&self) -> &'a str {
        self.address.get(2..).unwrap_or_default()
    }

    /// Empty if the sentence ends before it.
    pub fn field(&self, index: usize) -> &'a str {
        self.fields.get(index).copied().unwrap_or_default()
    }

    /// The time that a `$PGHP` gives to the sentence after it.
    pub fn announced_time(&self) -> Option<OffsetDateTime> {
        let ["1", year, month, day, hour, minute, second, ..] = self.fields[..] else {
            return None;
        };
        sheet::read_time(
            &format!("{year}-{month}-{day} {hour}:{minute}:{second}"),
            Some(sheet::DateOrder::YearFirst),
        )
        .ok()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::forms::examples::*;

    #[test]
    fn the_time_is_read_wherever_a_feed_writes_it() {
        let bare = located(999_000_001, 0);
        for line in [
            format!("\\s:r1,c:1700000000*00\\{bare}"),
            format!("\\c:1700000000123*00\\{bare}"),
            format!("{bare},1700000000"),
            format!("{bare} 1700000000.25"),
            format!("{bare},d-95,S1234,r0999,1700000000"),
            format!("1700000000;{bare}"),
            format!("[2023-11-14 22:13:20] {bare}"),
            format!("\\c:1800000000*00\\{bare},1700000000"),
        ] {
            let found = &sentences(&line)[0];
            let at = found.at.map(OffsetDateTime::unix_timestamp);
            assert_eq!(at, Some(1_700_000_000), "{line}");
            assert!(found.is_sound && !found.has_other_words, "{line}");
        }
    }

    #[test]
    fn each_sentence_on_a_line_keeps_its_own_tag() {
        let line = "\\s:one*00\\$CDDSC,1*00 \\s:two*00\\$CDDSE,1*00";
        let sources: Vec<_> = sentences(line).iter().map(|found| found.source).collect();
        assert_eq!(sources, ["one", "two"]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn no_part_of_a_line_is_lost(line in r"(!AIVDM,|\$PGHP,|\\|\*|c:|,|1|é|\PC){0,30}") {
            let line = format!("{line}$CDDSC,");
            let joined: String = sentences(&line).iter().map(|found| found.whole).collect();
            let packed = |text: &str| text.replace(char::is_whitespace, "");
            prop_assert_eq!(packed(&joined), packed(&line));
        }
    }
}
