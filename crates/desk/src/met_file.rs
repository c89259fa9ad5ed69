//! Files as met offices already write them: a C-code header in the body, often under a WMO heading.

mod instructions;
mod once;

use accounts::{Actor, Right};
use chart::Navarea;
use egc::{
    Address, Checked, Header, Kind, Priority, Problem, Region, Regions, Spelt, Traffic,
    check_message,
};
use msi::Reading;
use scheduler::Area;
use store::{Error, Result, Store};

use crate::Order;
pub use once::{key, key_under};

/// What the sender says of a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cover {
    /// Otherwise its words decide, among the provider's kinds that its header allows.
    pub kind: Option<Kind>,
    /// For a file with no header.
    pub area: Option<Navarea>,
}

impl Cover {
    pub fn new(kind: Option<Kind>, area: Option<Navarea>) -> Self {
        Self { kind, area }
    }
}

struct Opened {
    order: Order,
    instructions: Vec<String>,
}

/// With the messages that its `CANCEL` lines after `NNNN` name.
pub async fn order(store: &Store, actor: &Actor, file: &[u8], cover: &Cover) -> Result<Order> {
    let Opened {
        mut order,
        instructions,
    } = open(store, actor, file, cover)?;
    instructions::follow(store, actor, &instructions, &mut order).await?;
    Ok(order)
}

/// For a file with a header, and with no `CANCEL` line after `NNNN`. [`order`] takes any.
pub fn read(store: &Store, actor: &Actor, file: &[u8], kind: Option<Kind>) -> Result<Order> {
    let opened = open(store, actor, file, &Cover::new(kind, None))?;
    if !opened.instructions.is_empty() {
        let message = "A CANCEL line follows NNNN. Remove it, and cancel that message separately.";
        return Err(Error::refuse("end-of-message", "text", message));
    }
    Ok(opened.order)
}

fn open(store: &Store, actor: &Actor, file: &[u8], cover: &Cover) -> Result<Opened> {
    // The GTS wraps a bulletin in SOH and ETX.
    let text = sheet::decode(file)?.replace(['\u{1}', '\u{3}'], "");
    let mut kinds = actor
        .provider_for(Right::Send)?
        .kinds(store.clock.now().date());
    kinds.retain(|own| cover.kind.is_none_or(|kind| kind == *own));
    let any = check_message(&text, cover.kind);
    let reading = Reading::of(any.text.as_deref().unwrap_or_default(), None);
    let mut order = if any.problems.iter().any(|one| one.code == egc::NO_HEADER) {
        without_header(&any, &reading, &kinds, cover)?
    } else {
        with_header(&text, &reading, &kinds, cover)?
    };
    order.advice = any.problems;
    order.advice.retain(|one| one.code == egc::ABOVE_HEADER);
    Ok(Opened {
        order,
        instructions: any.instructions,
    })
}

fn without_header(
    checked: &Checked,
    reading: &Reading,
    kinds: &[Kind],
    cover: &Cover,
) -> Result<Order> {
    let Some(area) = cover.area else {
        let message = "This file gives no C-code header. Put one on a line above the text, such \
                       as 1:31:04:11:00, or name the area: ?area=4 in the API, or --area 4.";
        return Err(Error::refuse(egc::NO_HEADER, "header", message));
    };
    let is_fault = |problem: &&Problem| problem.is_error() && problem.code != egc::NO_HEADER;
    let faults: Vec<_> = checked.problems.iter().filter(is_fault).cloned().collect();
    if !faults.is_empty() {
        return Err(Error::Refused(faults));
    }
    let usual = [Kind::MetForecast, Kind::NavigationalWarning];
    let kind = cover
        .kind
        .or_else(|| reading.likely_kind(kinds))
        .or_else(|| usual.into_iter().find(|kind| kinds.contains(kind)))
        .unwrap_or(Kind::MetForecast);
    let text = checked.text.clone().unwrap_or_default();
    let is_urgent = kind == Kind::MetWarning && reading.warns_of_force_12();
    Ok(Order {
        priority: is_urgent.then_some(Priority::Urgency),
        ..Order::new(kind, whole_area(kind, area), text)
    })
}

fn with_header(text: &str, reading: &Reading, kinds: &[Kind], cover: &Cover) -> Result<Order> {
    let suiting: Vec<Header> = kinds
        .iter()
        .filter_map(|kind| check_message(text, Some(*kind)).parsed)
        .collect();
    let allowed: Vec<Kind> = suiting.iter().map(|header| header.kind()).collect();
    // Only where the words do not tell is it the kind for which the codes are usual.
    let by_codes = suiting.iter().min_by_key(|header| header.advice().len());
    let best = reading
        .likely_kind(&allowed)
        .or(by_codes.map(|header| header.kind()));
    let checked = check_message(text, best.or(cover.kind));
    let Some(header) = checked.parsed.filter(|_| checked.ok) else {
        return Err(Error::Refused(checked.problems));
    };
    let named = text
        .lines()
        .find(|line| Spelt::resembles(line))
        .and_then(|line| Spelt::read(line).ok())
        .map(|spelt| spelt.regions)
        .unwrap_or_default();
    let mut regions = named
        .iter()
        .filter(|name| !name.is_empty())
        .map(|name| region(name))
        .collect::<Result<Vec<_>>>()?;
    if let Some(Regions::One(region)) = header.regions() {
        regions.push(region);
    }
    let order = Order::new(
        header.kind(),
        area(&header, regions.first().copied())?,
        checked.text.unwrap_or_default(),
    );
    Ok(Order {
        priority: Some(header.priority()),
        repetition: Some(header.repetition().to_string()),
        regions,
        ..order
    })
}

fn region(name: &str) -> Result<Region> {
    let name = match name {
        "AOW" => "AOR-W",
        "AOE" => "AOR-E",
        other => other,
    };
    name.parse().map_err(|why: String| {
        Error::refuse("bad-value", "header", format!("The ocean region {why}"))
    })
}

fn whole_area(kind: Kind, area: Navarea) -> Area {
    let number = area.number().into();
    if kind.allocation().traffic == Traffic::Meteorological {
        Area::Metarea { number }
    } else {
        Area::Navarea { number }
    }
}

fn area(header: &Header, region: Option<Region>) -> Result<Area> {
    Ok(match (header.address(), header.address().figure()) {
        (_, Some(figure)) => figure.into(),
        (Address::Area(area), _) => whole_area(header.kind(), area),
        (Address::Coastal(coastal), _) => Area::Coastal {
            number: coastal.navarea().number().into(),
            area: coastal.area().into(),
            subject: Some(coastal.subject().into()),
        },
        _ => Area::AllShips {
            region: region.ok_or_else(|| {
                Error::refuse(
                    "missing",
                    "C0",
                    "A general call needs its ocean region. Put C0 first.",
                )
            })?,
        },
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_may_have_its_short_name() {
        assert_eq!(region("AOW").unwrap(), Region::AtlanticWest);
    }
}
