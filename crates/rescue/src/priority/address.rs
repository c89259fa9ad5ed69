//! The Inmarsat C mobile number of the ship that an officer has named.

use std::ops::RangeInclusive;

use gateway::Mobile;
use store::{Result, Store};
use uuid::Uuid;

use crate::casualty::ship_name;

/// An MMSI begins with its country's digits. These begin with 4, as every mobile number does.
const COUNTRIES_OF_ASIA: RangeInclusive<&str> = "401"..="478";

#[derive(Debug, PartialEq)]
pub(super) enum Address {
    Sure(Mobile),
    /// Nothing shows whether the number is a mobile number or an MMSI.
    Doubtful(Mobile),
    Unknown,
}

/// A ship as an incident or the register has it.
struct Known {
    mmsi: Option<String>,
    mobile: Option<String>,
}

/// The message's own incident comes first, then the centre's other open ones, then the register.
pub(super) async fn of(
    store: &Store,
    centre: Uuid,
    incident: Option<Uuid>,
    typed: &str,
) -> Result<Address> {
    let Some(named) = ship_name(typed) else {
        return Ok(Address::Unknown);
    };
    let casualties = sqlx::query_as!(
        Known,
        "select casualty ->> 'mmsi' as mmsi, casualty ->> 'mobile' as mobile
         from incidents i
         where i.id = $1
             or closed_at is null and exists(
                 select
                 from incident_centres c
                 where c.incident_id = i.id and c.centre_id = $2
             )
         order by i.id = $1 desc, i.opened_at desc",
        incident,
        centre
    );
    let registered = sqlx::query_as!(
        Known,
        "select mmsi, mobile
         from vessels
         where ship = $1 or mobile = $1
         order by ship <> $1",
        named
    );
    let mut known = casualties.fetch_all(&store.pool).await?;
    known.extend(registered.fetch_all(&store.pool).await?);
    Ok(among(&known, &named))
}

fn among(known: &[Known], named: &str) -> Address {
    let as_mobile = Mobile::read(named);
    let mut is_mmsi = false;
    for ship in known {
        let has_this_mmsi = ship.mmsi.as_deref().and_then(ship_name).as_deref() == Some(named);
        is_mmsi |= has_this_mmsi;
        match ship.mobile.as_deref().and_then(Mobile::read) {
            Some(mobile) if has_this_mmsi => return Address::Sure(mobile),
            Some(mobile) if !is_mmsi && Some(&mobile) == as_mobile.as_ref() => {
                return Address::Sure(mobile);
            }
            _ => {}
        }
    }
    match as_mobile.filter(|_| !is_mmsi) {
        Some(mobile) if may_be_mmsi(named) => Address::Doubtful(mobile),
        Some(mobile) => Address::Sure(mobile),
        None => Address::Unknown,
    }
}

fn may_be_mmsi(number: &str) -> bool {
    number
        .get(..3)
        .is_some_and(|country| COUNTRIES_OF_ASIA.contains(&country))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ship(mmsi: &str, mobile: Option<&str>) -> Known {
        Known {
            mmsi: Some(mmsi.into()),
            mobile: mobile.map(String::from),
        }
    }

    fn sure(number: &str) -> Address {
        Address::Sure(Mobile::read(number).unwrap())
    }

    #[test]
    fn the_register_gives_the_number_that_the_incident_lacks() {
        let known = [
            ship("234000001", None),
            ship("234000001", Some("423400110")),
        ];
        assert_eq!(among(&known, "234000001"), sure("423400110"));
    }

    #[test]
    fn an_mmsi_is_not_taken_for_another_ships_mobile_number() {
        let known = [
            ship("431000001", None),
            ship("310000001", Some("431000001")),
        ];
        assert_eq!(among(&known, "431000001"), Address::Unknown);
    }

    #[test]
    fn a_number_that_could_be_either_is_doubtful_until_a_record_has_it() {
        assert!(matches!(among(&[], "423400110"), Address::Doubtful(_)));
        let known = [ship("234000001", Some("4234 00110"))];
        assert_eq!(among(&known, "423400110"), sure("423400110"));
    }

    #[test]
    fn a_number_that_can_be_no_mmsi_needs_no_record() {
        assert_eq!(among(&[], "492300001"), sure("492300001"));
    }

    #[test]
    fn another_networks_number_is_no_address() {
        let known = [ship("234000001", Some("881600000001"))];
        assert_eq!(among(&known, "234000001"), Address::Unknown);
    }
}
