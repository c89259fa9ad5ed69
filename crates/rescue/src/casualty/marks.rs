//! The numbers that tell one casualty from another.

use serde::{Deserialize, Serialize};

use super::{Casualty, mmsi, ship_name};
use crate::vessels::read_imo;

/// Hexadecimal 123456, which AIS transponders have when they leave the factory.
const FACTORY_MMSI: &str = "001193046";
/// AIS-SART, man overboard and EPIRB-AIS.
const BEACON_PREFIXES: [&str; 3] = ["970", "972", "974"];

/// Only valid ones, each in one spelling.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Marks {
    pub mmsi: Option<String>,
    pub mobile: Option<String>,
    pub imo: Option<String>,
    pub beacon: Option<String>,
}

/// What is typed to fill a field: no digits, one digit repeated, counting, or a code and zeros.
pub(super) fn is_filler(number: &str) -> bool {
    let significant = number.trim_start_matches('0').chars();
    let digits: Vec<u32> = significant.filter_map(|c| c.to_digit(10)).collect();
    let steps_by = |step: u32| {
        digits
            .windows(2)
            .all(|pair| (pair[0] + step) % 10 == pair[1])
    };
    steps_by(0) || steps_by(1) || steps_by(9) || number.ends_with("000000")
}

fn valid_mmsi(typed: &str) -> Option<String> {
    mmsi(typed).filter(|number| !is_filler(number) && number != FACTORY_MMSI)
}

fn valid_mobile(typed: &str) -> Option<String> {
    let number = ship_name(typed)?;
    let is_number = number.len() >= 7 && number.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && !is_filler(&number)).then_some(number)
}

fn valid_imo(typed: &str) -> Option<String> {
    read_imo(typed).ok().filter(|number| !is_filler(number))
}

fn valid_beacon(typed: &str) -> Option<String> {
    let id = typed.replace([' ', '-'], "").to_uppercase();
    let is_hex = (15..=30).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_hexdigit());
    let varies = id.bytes().any(|byte| Some(byte) != id.bytes().next());
    (is_hex && varies).then_some(id)
}

impl Marks {
    fn each(&self) -> [Option<&String>; 4] {
        [&self.mmsi, &self.mobile, &self.imo, &self.beacon].map(Option::as_ref)
    }

    pub fn numbers(&self) -> Vec<String> {
        self.each().into_iter().flatten().cloned().collect()
    }

    /// For each kind of number that both have, whether it is the same.
    fn agreement(&self, other: &Self) -> Vec<bool> {
        let pairs = self.each().into_iter().zip(other.each());
        pairs
            .filter_map(|(own, theirs)| Some(own? == theirs?))
            .collect()
    }

    pub fn differs_from(&self, other: &Self) -> bool {
        self.agreement(other).contains(&false)
    }

    /// They share a number, and differ in none.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.agreement(other).contains(&true) && !self.differs_from(other)
    }

    /// A beacon sends until it is switched off, with nobody deciding to send again.
    pub fn is_beacon(&self) -> bool {
        let is_ais_beacon = |mmsi: &String| BEACON_PREFIXES.iter().any(|one| mmsi.starts_with(one));
        self.beacon.is_some() || self.mmsi.as_ref().is_some_and(is_ais_beacon)
    }
}

impl Casualty {
    pub(crate) fn marks(&self) -> Marks {
        Marks {
            mmsi: self.mmsi.as_deref().and_then(valid_mmsi),
            mobile: self.mobile.as_deref().and_then(valid_mobile),
            imo: self.imo.as_deref().and_then(valid_imo),
            beacon: self.beacon.as_deref().and_then(valid_beacon),
        }
    }

    /// Its own marks, and then its aliases.
    pub(crate) fn senders(&self) -> Vec<Marks> {
        let mut senders = vec![self.marks()];
        senders.extend(self.aliases.iter().cloned());
        senders
    }

    /// Every number that it is known by.
    pub fn numbers(&self) -> Vec<String> {
        self.senders().iter().flat_map(Marks::numbers).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filler_is_no_identity() {
        for filler in [
            "unknown",
            "N/A",
            "0",
            "000000000",
            "999999999",
            "123456789",
            "987654321",
            "111111111",
            "1234567",
            "232000000",
            "FFFFFFFFFFFFFFF",
        ] {
            let casualty = Casualty {
                mmsi: Some(filler.into()),
                mobile: Some(filler.into()),
                imo: Some(filler.into()),
                beacon: Some(filler.into()),
                ..Casualty::default()
            };
            assert_eq!(casualty.marks(), Marks::default(), "{filler}");
        }
    }

    #[test]
    fn an_imo_number_counts_only_with_its_check_digit() {
        assert_eq!(valid_imo("IMO 9074729").unwrap(), "9074729");
        assert_eq!(valid_imo("9074728"), None);
    }
}
