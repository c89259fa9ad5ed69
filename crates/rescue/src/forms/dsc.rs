//! Digital selective calls, as a radio writes them: `$--DSC`, and `$--DSE` after it.

use std::collections::{BTreeMap, HashMap, HashSet};

use chart::Position;
use time::{Duration, OffsetDateTime, Time};

use super::nmea::{self, Sentence};
use super::{Report, is_believable, usable_position};

// The fields of `DSC`.
const FORMAT: usize = 0;
const SENDER: usize = 1;
const CATEGORY: usize = 2;
const NATURE_OR_COMMAND: usize = 3;
const POSITION: usize = 5;
const TIME: usize = 6;
const SHIP_IN_DISTRESS: usize = 7;
const RELAYED_NATURE: usize = 8;

// The fields of `DSE`. Pairs of a code and its data follow the sender.
const EXPANDED_SENDER: usize = 3;

// The symbols of ITU-R M.493, less 100.
const DISTRESS: u8 = 12;
const URGENCY: u8 = 10;
const SAFETY: u8 = 8;
const ROUTINE: u8 = 0;
const ACKNOWLEDGEMENT: u8 = 10;
const POSITION_REPORT: u8 = 21;
const FINER_POSITION: u8 = 0;
const PERSONS_ON_BOARD: u8 = 6;

/// A time so little ahead is from a fast clock, and not from yesterday.
const FAST_CLOCK: Duration = Duration::minutes(30);

/// The expansions of one sender that no call of its own stands before.
pub struct Lone<'a> {
    pub sender: &'a str,
    pub sentences: Vec<&'a str>,
}

fn sentences_in(text: &str) -> impl Iterator<Item = Sentence<'_>> {
    text.split(['\r', '\n']).flat_map(nmea::sentences)
}

pub fn lone_expansions(text: &str) -> Vec<Lone<'_>> {
    let mut callers = HashSet::new();
    let mut lone: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for sentence in sentences_in(text) {
        let sender = sentence.field(EXPANDED_SENDER);
        if sentence.kind() == "DSC" {
            callers.insert(sentence.field(SENDER));
        } else if sentence.kind() == "DSE"
            && !sentence.has_other_words
            && !callers.contains(sender)
            && mmsi(sender).is_some()
        {
            lone.entry(sender).or_default().push(sentence.whole);
        }
    }
    lone.into_iter()
        .map(|(sender, sentences)| Lone { sender, sentences })
        .collect()
}

impl Lone<'_> {
    /// The sender's last call in an earlier text, with all its expansions.
    pub fn after_call_in(&self, earlier: &str) -> Option<String> {
        let mut lines = Vec::new();
        for sentence in sentences_in(earlier) {
            let is_own =
                |kind, field| sentence.kind() == kind && sentence.field(field) == self.sender;
            if is_own("DSC", SENDER) {
                lines = vec![sentence.whole];
            } else if is_own("DSE", EXPANDED_SENDER) && !lines.is_empty() {
                lines.push(sentence.whole);
            }
        }
        if lines.is_empty() {
            return None;
        }
        lines.retain(|line| !self.sentences.contains(line));
        lines.extend(&self.sentences);
        Some(lines.join("\n"))
    }
}

struct Call<'a> {
    sentence: Sentence<'a>,
    expansions: Vec<Sentence<'a>>,
}

#[derive(Default)]
pub struct Calls<'a> {
    calls: Vec<Call<'a>>,
    /// The place of each sender's last call, to which its expansions belong.
    last_of: HashMap<&'a str, usize>,
}

impl<'a> Calls<'a> {
    /// Whether its category is known.
    pub fn add(&mut self, sentence: Sentence<'a>) -> bool {
        self.last_of
            .insert(sentence.field(SENDER), self.calls.len());
        let call = Call {
            sentence,
            expansions: Vec::new(),
        };
        let is_known = call.is_alert() || matches!(call.symbol(CATEGORY), Some(ROUTINE | SAFETY));
        self.calls.push(call);
        is_known
    }

    /// Whether the call that it expands came before it.
    pub fn expand(&mut self, sentence: Sentence<'a>) -> bool {
        let Some(&place) = self.last_of.get(sentence.field(EXPANDED_SENDER)) else {
            return false;
        };
        self.calls[place].expansions.push(sentence);
        true
    }

    pub fn reports(&self, now: OffsetDateTime) -> Vec<Report> {
        let alerts = self.calls.iter().filter(|call| call.is_alert());
        alerts.map(|call| call.report(now)).collect()
    }
}

impl Call<'_> {
    fn symbol(&self, field: usize) -> Option<u8> {
        symbol(self.sentence.field(field))
    }

    fn is_distress(&self) -> bool {
        self.symbol(FORMAT) == Some(DISTRESS) || self.symbol(CATEGORY) == Some(DISTRESS)
    }

    fn is_alert(&self) -> bool {
        self.is_distress() || self.symbol(CATEGORY) == Some(URGENCY)
    }

    fn report(&self, now: OffsetDateTime) -> Report {
        let sentences = std::iter::once(&self.sentence).chain(&self.expansions);
        let lines: Vec<_> = sentences.map(|sentence| sentence.whole).collect();
        let mut report = Report {
            form: "DSC",
            whole: lines.join("\n"),
            persons: self
                .expansion(PERSONS_ON_BOARD)
                .and_then(|count| count.parse::<u16>().ok())
                .map(|count| count.to_string()),
            ..Report::default()
        };
        self.identify(&mut report);
        // Other calls have a channel in this field.
        if self.is_distress() || self.symbol(NATURE_OR_COMMAND) == Some(POSITION_REPORT) {
            let fractions = self.expansion(FINER_POSITION).unwrap_or_default();
            report.position = position(self.sentence.field(POSITION), fractions);
        }
        let heard = self.sentence.at.filter(|at| is_believable(*at, now));
        report.position_at = report
            .position
            .and_then(|_| last_time_of_day(self.sentence.field(TIME), heard.unwrap_or(now)))
            .filter(|at| is_believable(*at, now));
        if !self.sentence.is_sound {
            report.is_damaged = true;
            report.is_approximate = report.position.is_some();
            report.remarks.push(
                "The call is damaged: its checksum is wrong or missing. Check the MMSI and the \
                 position."
                    .into(),
            );
        }
        if self.expansions.iter().any(|sentence| !sentence.is_sound) {
            let remark = "A DSE sentence is damaged, and was not used.";
            report.remarks.push(remark.into());
        }
        report
    }

    /// Who is in distress and why. In a relay or an acknowledgement, that is not the sender.
    fn identify(&self, report: &mut Report) {
        let sender = mmsi(self.sentence.field(SENDER));
        let named = mmsi(self.sentence.field(SHIP_IN_DISTRESS));
        if !self.is_distress() {
            report.mmsi = sender;
            report.nature = Some("URGENCY CALL".into());
            let remark = "This is an urgency call (PAN PAN), not a distress alert.";
            report.remarks.push(remark.into());
            return;
        }
        let is_own_format = self.symbol(FORMAT) == Some(DISTRESS);
        let own_nature = self.symbol(NATURE_OR_COMMAND).filter(|_| is_own_format);
        let code = self.symbol(RELAYED_NATURE).or(own_nature);
        report.nature = code.and_then(nature).map(String::from);
        if is_own_format && named.is_none() {
            report.mmsi = sender;
            return;
        }
        let is_acknowledgement =
            is_own_format || self.symbol(NATURE_OR_COMMAND) == Some(ACKNOWLEDGEMENT);
        let station = sender.as_deref().unwrap_or("an unknown station");
        report.remarks.push(if !is_acknowledgement {
            format!("Relayed by {station}.")
        } else if named.is_some() && named == sender {
            "The ship cancels its own alert. Call the ship to confirm this.".into()
        } else {
            format!("Acknowledged by {station}.")
        });
        report.mmsi = named;
    }

    fn expansion(&self, code: u8) -> Option<&str> {
        self.expansions
            .iter()
            .filter(|sentence| sentence.is_sound)
            .filter_map(|sentence| sentence.fields.get(EXPANDED_SENDER + 1..))
            .flat_map(|pairs| pairs.chunks_exact(2))
            .find(|pair| symbol(pair[0]) == Some(code))
            .map(|pair| pair[1])
    }
}

/// Some radios write 112 where others write 12.
fn symbol(field: &str) -> Option<u8> {
    field.parse::<u8>().ok().map(|symbol| symbol % 100)
}

fn nature(code: u8) -> Option<&'static str> {
    Some(match code {
        0 => "FIRE OR EXPLOSION",
        1 => "FLOODING",
        2 => "COLLISION",
        3 => "GROUNDING",
        4 => "LISTING, IN DANGER OF CAPSIZING",
        5 => "SINKING",
        6 => "DISABLED AND ADRIFT",
        7 => "UNDESIGNATED DISTRESS",
        8 => "ABANDONING SHIP",
        9 => "PIRACY OR ARMED ROBBERY ATTACK",
        10 => "MAN OVERBOARD",
        12 => "EPIRB ACTIVATED",
        _ => return None,
    })
}

fn is_digits(field: &str, count: usize) -> bool {
    field.len() == count && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Nine digits, after which most radios write a 0.
fn mmsi(field: &str) -> Option<String> {
    let digits = field.get(..9)?;
    let is_known = !["999999999", "000000000"].contains(&digits);
    (is_known && is_digits(digits, 9) && field.len() <= 10).then(|| digits.into())
}

/// A quadrant, then degrees and minutes. `fractions` has four decimals for each of the minutes.
fn position(field: &str, fractions: &str) -> Option<Position> {
    if !is_digits(field, 10) {
        return None;
    }
    let fractions = if is_digits(fractions, 8) {
        fractions
    } else {
        "00000000"
    };
    let angle = |degrees: &str, minutes: &str, fraction: &str| {
        let minutes: f64 = format!("{minutes}.{fraction}").parse().ok()?;
        (minutes < 60.0).then_some(degrees.parse::<f64>().ok()? + minutes / 60.0)
    };
    let lat = angle(&field[1..3], &field[3..5], &fractions[..4])?;
    let lon = angle(&field[5..8], &field[8..], &fractions[4..])?;
    match &field[..1] {
        "0" => usable_position(lat, lon),
        "1" => usable_position(lat, -lon),
        "2" => usable_position(-lat, lon),
        "3" => usable_position(-lat, -lon),
        _ => None,
    }
}

/// A call has no date. 8888, which means unknown, is no time of day.
fn last_time_of_day(field: &str, heard: OffsetDateTime) -> Option<OffsetDateTime> {
    if !is_digits(field, 4) {
        return None;
    }
    let time = Time::from_hms(field[..2].parse().ok()?, field[2..].parse().ok()?, 0).ok()?;
    let today = heard.to_offset(time::UtcOffset::UTC).replace_time(time);
    [1, 0, -1]
        .into_iter()
        .filter_map(|days| today.checked_add(Duration::days(days)))
        .find(|at| *at - heard <= FAST_CLOCK)
        .filter(|at| is_believable(*at, heard))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use time::macros::datetime;

    use super::*;
    use crate::forms::examples::*;
    use crate::forms::{is_routine, read};

    fn report_of(bodies: &[&str]) -> Report {
        let lines: Vec<_> = bodies.iter().map(|body| sentence(body)).collect();
        let mut reports = read(&lines.join("\r\n"), NOW);
        assert_eq!(reports.len(), 1);
        reports.remove(0)
    }

    #[test]
    fn a_distress_alert_says_who_what_where_and_when() {
        let report = report_of(&[DISTRESS_CALL]);
        assert_eq!(report.mmsi.as_deref(), Some("999000001"));
        assert_eq!(report.nature.as_deref(), Some("FLOODING"));
        assert_eq!(report.position, Some(Position::new(40.5, -50.25)));
        assert_eq!(report.position_at, Some(datetime!(2026-03-10 11:30 UTC)));
        assert!(report.remarks.is_empty());
    }

    #[test]
    fn an_expansion_adds_the_fractions_and_the_persons() {
        let report = report_of(&[DISTRESS_CALL, "$CDDSE,1,1,A,9990000010,00,25007500,06,0012"]);
        assert_eq!(report.position.unwrap().to_string(), "40-30.25N 050-15.75W");
        assert_eq!(report.persons.as_deref(), Some("12"));
    }

    #[test]
    fn the_expansion_of_another_call_moves_nothing() {
        let own = "$CDDSE,1,1,A,9990000010,00,25007500";
        let other = "$CDDSE,1,1,A,9990000020,00,25007500";
        let report = report_of(&[DISTRESS_CALL, other, ROUTINE_CALL, own]);
        assert_eq!(report.position, Some(Position::new(40.5, -50.25)));
    }

    #[test]
    fn the_casualty_of_a_relay_or_acknowledgement_is_not_its_sender() {
        for (command, remark) in [
            ("112", "Relayed"),
            ("12", "Relayed"),
            ("10", "Acknowledged"),
        ] {
            let call =
                format!("$CDDSC,16,0099900010,12,{command},00,1403005015,1130,9990000020,05");
            let report = report_of(&[&call]);
            assert_eq!(report.mmsi.as_deref(), Some("999000002"));
            assert_eq!(report.nature.as_deref(), Some("SINKING"));
            assert_eq!(report.remarks, [format!("{remark} by 009990001.")]);
        }
    }

    #[test]
    fn a_relay_for_an_unknown_ship_names_none() {
        let report = report_of(&["$CDDSC,20,9990000010,12,12,00,1403005015,1130,9999999999,,R,"]);
        assert_eq!((report.mmsi, report.nature), (None, None));
    }

    #[test]
    fn a_ship_that_cancels_its_alert_is_said_to() {
        let report = report_of(&["$CDDSC,16,9990000010,12,10,00,1403005015,1130,9990000010,05"]);
        assert!(report.remarks[0].contains("cancels"));
    }

    #[test]
    fn nines_are_no_position_and_eights_no_time() {
        let lost = report_of(&["$CDDSC,12,9990000010,12,05,00,9999999999,1130,,,S,"]);
        assert_eq!((lost.position, lost.position_at), (None, None));
        let timeless = report_of(&["$CDDSC,12,9990000010,12,05,00,1403005015,8888,,,S,"]);
        assert!(timeless.position.is_some() && timeless.position_at.is_none());
    }

    #[test]
    fn a_time_later_in_the_day_is_yesterdays() {
        let at = last_time_of_day("2358", datetime!(2026-03-10 00:03 UTC));
        assert_eq!(at, Some(datetime!(2026-03-09 23:58 UTC)));
    }

    #[test]
    fn a_time_from_a_fast_clock_is_not_yesterdays() {
        assert_eq!(
            last_time_of_day("1351", datetime!(2026-03-10 13:39 UTC)),
            None
        );
    }

    #[test]
    fn the_channel_of_an_urgency_call_is_no_position() {
        let report = report_of(&["$CDDSC,16,9990000010,10,00,26,0016000016,,,,S,"]);
        assert_eq!(report.nature.as_deref(), Some("URGENCY CALL"));
        assert_eq!(report.position, None);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn each_quadrant_gives_its_position_back(
            quadrant in 0..4_usize,
            lat in 1..90,
            lon in 1..180,
            minutes in 0..60,
        ) {
            let field = format!("{quadrant}{lat:02}{minutes:02}{lon:03}{minutes:02}");
            let (north, east) = ["NE", "NW", "SE", "SW"][quadrant].split_at(1);
            let expected =
                format!("{lat:02}-{minutes:02}.12{north} {lon:03}-{minutes:02}.34{east}");
            prop_assert_eq!(position(&field, "12003400").unwrap().to_string(), expected);
        }

        #[test]
        fn one_wrong_character_never_silences_a_distress_alert(
            place in 0..DISTRESS_CALL.len(),
            with in "[ -~]",
        ) {
            let mut text = sentence(DISTRESS_CALL);
            prop_assume!(text[place..=place] != with);
            text.replace_range(place..=place, &with);
            prop_assert!(!is_routine(&text));
            if place >= "$CDDSC,12,".len() {
                prop_assert!(read(&text, NOW)[0].remarks.concat().contains("damaged"));
            }
        }
    }
}
