//! What becomes of a casualty's details when more is learnt.

use serde::{Deserialize, Serialize};

use super::Casualty;
use super::nature::Tells;

/// Cospas-Sarsat takes two positions within 20 km for the same.
const MATCHING_NM: f64 = 11.0;
/// A position in whole minutes may be this far from the same one with its fractions.
const ROUNDING_NM: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Detail {
    Name,
    CallSign,
    Mmsi,
    Mobile,
    Imo,
    Beacon,
    Position,
    Nature,
    Persons,
}

impl Detail {
    pub const ALL: [Self; 9] = [
        Self::Name,
        Self::CallSign,
        Self::Mmsi,
        Self::Mobile,
        Self::Imo,
        Self::Beacon,
        Self::Position,
        Self::Nature,
        Self::Persons,
    ];
    const MARKS: [Self; 4] = [Self::Mmsi, Self::Mobile, Self::Imo, Self::Beacon];

    /// In words, if the casualty has it.
    pub fn of(self, casualty: &Casualty) -> Option<String> {
        let labelled = |label: &str, text: &Option<String>| {
            Some(format!("{label} {}", text.as_ref()?.to_uppercase()))
        };
        match self {
            Self::Name => labelled("NAME", &casualty.name),
            Self::CallSign => labelled("CALL SIGN", &casualty.call_sign),
            Self::Mmsi => labelled("MMSI", &casualty.mmsi),
            Self::Mobile => labelled("MOBILE NUMBER", &casualty.mobile),
            Self::Imo => labelled("IMO", &casualty.imo),
            Self::Beacon => labelled("BEACON", &casualty.beacon),
            Self::Position => casualty.position.map(|_| casualty.place()),
            Self::Nature => casualty.nature.as_ref().map(|text| text.to_uppercase()),
            Self::Persons => labelled("PERSONS ON BOARD", &casualty.persons),
        }
    }

    fn copy(self, from: &Casualty, to: &mut Casualty) {
        match self {
            Self::Name => to.name.clone_from(&from.name),
            Self::CallSign => to.call_sign.clone_from(&from.call_sign),
            Self::Mmsi => to.mmsi.clone_from(&from.mmsi),
            Self::Mobile => to.mobile.clone_from(&from.mobile),
            Self::Imo => to.imo.clone_from(&from.imo),
            Self::Beacon => to.beacon.clone_from(&from.beacon),
            Self::Nature => to.nature.clone_from(&from.nature),
            Self::Persons => to.persons.clone_from(&from.persons),
            Self::Position => {
                to.position = from.position;
                to.position_at = from.position_at;
                to.is_approximate = from.is_approximate;
                to.is_damaged = from.is_damaged;
                to.possible.clone_from(&from.possible);
                to.doubtful_position.clone_from(&from.doubtful_position);
            }
        }
    }

    fn is_valid_mark_of(self, casualty: &Casualty) -> bool {
        let mut alone = Casualty::default();
        self.copy(casualty, &mut alone);
        !alone.numbers().is_empty()
    }
}

impl Casualty {
    /// The details that it has, in one line.
    pub fn details(&self) -> String {
        let given = Detail::ALL.into_iter().filter_map(|detail| detail.of(self));
        given.collect::<Vec<_>>().join(", ")
    }

    /// With whatever the later report adds. A position gives way only to a better one.
    pub fn updated(&self, later: &Self) -> Self {
        let mut updated = self.clone();
        for detail in Detail::ALL {
            if self.gives_way(detail, later) {
                detail.copy(later, &mut updated);
            }
        }
        updated.words = later.words.clone().or(updated.words);
        updated.is_covert |= later.is_covert;
        updated
    }

    fn gives_way(&self, detail: Detail, later: &Self) -> bool {
        if detail == Detail::Position {
            return self.position_gives_way(later);
        }
        let is_vaguer = detail == Detail::Nature && later.tells() < self.tells();
        if is_vaguer || (self.is_sounder_than(later) && detail.of(self).is_some()) {
            return false;
        }
        let is_worse = detail.is_valid_mark_of(self) && !detail.is_valid_mark_of(later);
        detail.of(later).is_some() && !is_worse
    }

    fn tells(&self) -> Tells {
        Tells::of(self.nature.as_deref())
    }

    fn is_sounder_than(&self, other: &Self) -> bool {
        other.is_damaged && !self.is_damaged
    }

    /// Whether the alert puts it somewhere else.
    fn is_elsewhere_in(&self, alert: &Self) -> bool {
        let both = self.position.zip(alert.position);
        !self.settles(alert) && both.is_some_and(|(own, other)| own.miles_to(other) > ROUNDING_NM)
    }

    fn position_gives_way(&self, later: &Self) -> bool {
        if self.position.is_none() {
            return later.position.is_some() || later.doubtful_position.is_some();
        }
        if later.position.is_some() && self.is_damaged != later.is_damaged {
            return self.is_damaged;
        }
        // One position that matches one of two settles the doubt, whichever came first.
        if later.settles(self) {
            return true;
        }
        later.position.is_some() && !self.settles(later) && later.position_at >= self.position_at
    }

    fn settles(&self, doubtful: &Self) -> bool {
        let Some(sure) = self.position.filter(|_| self.possible.is_empty()) else {
            return false;
        };
        let mut possible = doubtful.possible.iter();
        possible.any(|one| one.position.miles_to(sure) <= MATCHING_NM)
    }

    /// After a further alert. What an officer has set stands, and so does a newer or sounder
    /// position. What the alert says against them is kept beside them.
    pub(crate) fn alerted(&self, alert: &Self) -> Self {
        let mut alerted = self.updated(alert);
        let marks = alert.marks();
        let is_alias = self.aliases.iter().any(|alias| alias.is_same_as(&marks));
        if is_alias && !self.marks().is_same_as(&marks) {
            alerted.keep_identity_of(self);
        }
        let mut disputed = self.disputed.as_deref().cloned().unwrap_or_default();
        if alerted.is_elsewhere_in(alert) {
            Detail::Position.copy(alert, &mut disputed);
        } else if alert.position.is_some() && !self.set_by_officer.contains(&Detail::Position) {
            Detail::Position.copy(&Self::default(), &mut disputed);
        }
        if alert.is_damaged && alert.tells() >= alerted.tells() && alert.nature != alerted.nature {
            Detail::Nature.copy(alert, &mut disputed);
        }
        for detail in &self.set_by_officer {
            if detail.of(&alerted) != detail.of(self) {
                detail.copy(alert, &mut disputed);
                detail.copy(self, &mut alerted);
            }
        }
        alerted.dispute(disputed);
        alerted
    }

    /// After a beacon has only repeated itself, perhaps a few cables away.
    pub(crate) fn drifted(&self, alert: &Self) -> Self {
        let mut drifted = self.clone();
        // Another sender's position is not given up for one that rang nowhere.
        let is_near = self
            .position
            .zip(alert.position)
            .is_some_and(|(known, heard)| known.miles_to(heard) <= MATCHING_NM);
        let is_free = !self.set_by_officer.contains(&Detail::Position);
        if is_near && is_free && self.position_gives_way(alert) {
            Detail::Position.copy(alert, &mut drifted);
        }
        drifted
    }

    /// An officer's correction stands, whatever its time.
    pub(crate) fn corrected(&self, report: &Self) -> Self {
        let mut corrected = self.clone();
        let mut disputed = self.disputed.as_deref().cloned().unwrap_or_default();
        for detail in Detail::ALL {
            if detail.of(report).is_some() {
                detail.copy(report, &mut corrected);
                detail.copy(&Self::default(), &mut disputed);
                corrected.set_by_officer.insert(detail);
            }
        }
        corrected.is_approximate |= report.is_approximate;
        // "Ten miles off the cape" is still what the caller said, once it is on the chart.
        let described = self
            .doubtful_position
            .as_ref()
            .filter(|_| report.position.is_some());
        let words: Vec<&str> = [self.words.as_ref(), described, report.words.as_ref()]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect();
        corrected.words = (!words.is_empty()).then(|| words.join("\n"));
        corrected.dispute(disputed);
        corrected
    }

    /// With what the later alerts said, in place of the details in use.
    pub(crate) fn conceded(&self) -> Self {
        let mut conceded = self.clone();
        let disputed = conceded.disputed.take().unwrap_or_default();
        for detail in Detail::ALL {
            if detail.of(&disputed).is_some() {
                detail.copy(&disputed, &mut conceded);
                conceded.set_by_officer.remove(&detail);
            }
        }
        conceded
    }

    /// With another that an officer says is the same. It fills gaps, and may have a newer
    /// position.
    pub(crate) fn joined_with(&self, other: &Self) -> Self {
        let mut joined = self.clone();
        let is_another_sender = self.marks().differs_from(&other.marks());
        for detail in Detail::ALL {
            let is_taken = match detail {
                Detail::Position => self.position_gives_way(other),
                Detail::Nature => other.tells() > self.tells(),
                _ if is_another_sender && Detail::MARKS.contains(&detail) => false,
                _ => detail.of(self).is_none(),
            };
            if is_taken && !self.set_by_officer.contains(&detail) {
                detail.copy(other, &mut joined);
                joined
                    .set_by_officer
                    .extend(other.set_by_officer.get(&detail));
            }
        }
        for sender in other.senders() {
            let is_known = joined.senders().iter().any(|own| own.is_same_as(&sender));
            if !is_known && !sender.numbers().is_empty() {
                joined.aliases.push(sender);
            }
        }
        joined.words = joined.words.or(other.words.clone());
        joined.is_covert |= other.is_covert;
        joined
    }

    /// Without what came from the `parted` alerts. Both lists have the oldest first.
    pub(crate) fn without(&self, parted: &[&Self], remaining: &[&Self]) -> Self {
        let rebuilt = Self::of_alerts(remaining);
        let mut left = self.clone();
        for detail in Detail::ALL {
            let came_from_parted = parted
                .iter()
                .any(|alert| detail.of(alert) == detail.of(self));
            if came_from_parted && !self.set_by_officer.contains(&detail) {
                detail.copy(&rebuilt, &mut left);
            }
        }
        if parted.iter().any(|alert| alert.words == self.words) {
            left.words = rebuilt.words;
        }
        left.is_covert = rebuilt.is_covert;
        left.aliases = rebuilt.aliases;
        left.disputed = None;
        left
    }

    /// All that these alerts say, the oldest first.
    pub(crate) fn of_alerts(alerts: &[&Self]) -> Self {
        alerts.iter().fold(Self::default(), |known, alert| {
            if known.marks().differs_from(&alert.marks()) {
                known.joined_with(alert)
            } else {
                known.updated(alert)
            }
        })
    }

    fn keep_identity_of(&mut self, known: &Self) {
        for detail in Detail::MARKS
            .into_iter()
            .chain([Detail::Name, Detail::CallSign])
        {
            detail.copy(known, self);
        }
    }

    fn dispute(&mut self, disputed: Self) {
        self.disputed = (!disputed.details().is_empty()).then(|| Box::new(disputed));
    }
}

#[cfg(test)]
mod tests {
    use chart::Position;
    use serde_json::{Value, json};
    use time::OffsetDateTime;

    use super::*;
    use crate::forms::Possible;

    fn read(alert: Value) -> Casualty {
        Casualty::read(&alert, OffsetDateTime::UNIX_EPOCH)
    }

    fn with_two_dopplers() -> Casualty {
        let possible = [40.0, 50.0].map(|lat| Possible {
            label: "Doppler".into(),
            position: Position::new(lat, -50.0),
        });
        Casualty {
            possible: possible.into(),
            ..read(json!({"lat": 40, "lon": -50}))
        }
    }

    #[test]
    fn an_alert_disputes_what_an_officer_set_and_does_not_replace_it() {
        let known = read(json!({"nature": "FIRE"})).corrected(&read(json!({"persons": 12})));
        let alerted = known.alerted(&read(json!({"nature": "SINKING", "persons": 3})));
        assert_eq!(alerted.details(), "SINKING, PERSONS ON BOARD 12");
        assert_eq!(alerted.conceded().details(), "SINKING, PERSONS ON BOARD 3");
    }

    #[test]
    fn a_filler_does_not_replace_a_valid_number() {
        let known = read(json!({"mmsi": "232001111"}));
        assert_eq!(known.alerted(&read(json!({"mmsi": "999999999"}))), known);
    }

    #[test]
    fn two_doppler_positions_are_both_given() {
        let place = "POSITION 40-00.00N 050-00.00W OR 50-00.00N 050-00.00W";
        assert_eq!(with_two_dopplers().place(), place);
    }

    #[test]
    fn a_confirmed_position_settles_two_dopplers_in_either_order() {
        let confirmed = read(json!({"lat": 50.1, "lon": -50}));
        assert_eq!(with_two_dopplers().alerted(&confirmed), confirmed);
        assert_eq!(confirmed.alerted(&with_two_dopplers()), confirmed);
    }

    #[test]
    fn a_described_position_is_kept_once_it_is_on_the_chart() {
        let called = read(json!({"position": "off the cape"}));
        let placed = called.corrected(&read(json!({"position": "40N 50W"})));
        assert_eq!(placed.words.unwrap(), "off the cape");
    }

    #[test]
    fn a_joined_beacon_does_not_rename_the_ship() {
        let beacon = read(json!({"mmsi": "970990001", "name": "SART"}));
        let ship = read(json!({"mmsi": "232001111", "name": "ADA"}));
        let joined = ship.joined_with(&beacon).alerted(&beacon);
        assert_eq!(joined.identity(), "ADA, MMSI 232001111");
    }

    #[test]
    fn vaguer_words_do_not_erase_the_nature() {
        let fire = read(json!({"nature": "FIRE"}));
        for words in [
            "UNDESIGNATED DISTRESS",
            "AIS-SART ACTIVATED",
            "406 MHZ EPIRB ACTIVATED",
            "URGENCY CALL",
            "Mayday",
        ] {
            let vague = read(json!({"nature": words}));
            assert_eq!(fire.alerted(&vague), fire);
            assert_eq!(vague.alerted(&fire), fire);
            assert_eq!(vague.joined_with(&fire), fire);
        }
    }

    #[test]
    fn a_position_that_seems_older_is_offered() {
        let known = read(json!({"lat": 40, "lon": -50}));
        let mut alert = read(json!({"lat": 41, "lon": -50}));
        alert.position_at = Some(OffsetDateTime::UNIX_EPOCH - time::Duration::HOUR);
        let alerted = known.alerted(&alert);
        assert_eq!(alerted.position, known.position);
        assert_eq!(alerted.conceded().position, alert.position);
    }
}
