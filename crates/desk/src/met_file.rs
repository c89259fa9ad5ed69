//! Files as met offices already write them: a C-code header in the body, often under a WMO heading.

use accounts::{Actor, Right};
use egc::{Address, Header, Kind, Region, Regions, Spelt, Traffic, check_message};
use scheduler::Area;
use store::{Error, Result, Store, digest};
use time::Duration;

use crate::Order;

/// With no kind, it is the one of the provider's that suits the header best.
pub fn read(store: &Store, actor: &Actor, file: &[u8], kind: Option<Kind>) -> Result<Order> {
    // The GTS wraps a bulletin in SOH and ETX.
    let text = sheet::decode(file)?.replace(['\u{1}', '\u{3}'], "");
    let own = actor
        .provider_for(Right::Send)?
        .kinds(store.clock.now().date());
    let suiting = own
        .into_iter()
        .filter(|own| kind.is_none_or(|kind| kind == *own))
        .filter_map(|kind| check_message(&text, Some(kind)).parsed);
    let best = suiting
        .min_by_key(|header| header.advice().len())
        .map(|header| header.kind());
    let checked = check_message(&text, best.or(kind));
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

fn area(header: &Header, region: Option<Region>) -> Result<Area> {
    Ok(match (header.address(), header.address().figure()) {
        (_, Some(figure)) => figure.into(),
        (Address::Area(area), _)
            if header.kind().allocation().traffic == Traffic::Meteorological =>
        {
            Area::Metarea {
                number: area.number().into(),
            }
        }
        (Address::Area(area), _) => Area::Navarea {
            number: area.number().into(),
        },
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

/// The idempotency key that makes a file go once. The same words count as the same file for 23
/// hours, or for 27 days under a WMO heading, whose day and time come round again each month.
pub async fn key(store: &Store, actor: &Actor, file: &[u8]) -> Result<String> {
    let text = sheet::decode(file)?.to_uppercase();
    let stem = stem(&text);
    let last = sqlx::query!(
        r#"select id, issued_at, idempotency_key as "key!"
           from messages
           where provider_id = $1 and idempotency_key between $2 and $2 || 'z'
           order by id::text desc
           limit 1"#,
        actor.provider_for(Right::Send)?.id,
        stem
    )
    .fetch_optional(&store.pool)
    .await?;
    Ok(match last {
        Some(last) if store.clock.now() - last.issued_at < window(&text) => last.key,
        last => {
            let previous = last.map(|last| last.id).unwrap_or_default();
            format!("{stem}{}", previous.simple())
        }
    })
}

/// What the keys of all files with these words begin with.
fn stem(text: &str) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    format!("file:{}:", hex::encode(digest(words.join(" "))))
}

/// For how long the same words count as the same file.
fn window(text: &str) -> Duration {
    if text.lines().take(5).any(is_wmo_heading) {
        Duration::days(27)
    } else {
        Duration::hours(23)
    }
}

/// Such as `FZNT01 KWBC 211030`.
fn is_wmo_heading(line: &str) -> bool {
    let words: Vec<_> = line.split_whitespace().collect();
    let [what, _, when, ..] = words[..] else {
        return false;
    };
    what.len() == 6 && when.len() == 6 && when.parse::<u32>().is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bulletin_under_a_wmo_heading_is_the_same_file_for_27_days() {
        assert_eq!(
            window("ZCZC\nFZNT01 KWBC 211030\nGALE."),
            Duration::days(27)
        );
    }

    #[test]
    fn a_file_with_no_heading_is_the_same_for_23_hours() {
        assert_eq!(window("STRONG WIND SHORTLY."), Duration::hours(23));
    }

    #[test]
    fn line_breaks_do_not_make_another_file() {
        assert_eq!(stem("GALE\r\nWARNING."), stem("GALE  WARNING.\n"));
    }

    #[test]
    fn other_words_make_another_file() {
        assert_ne!(stem("WIND 8."), stem("WIND 9."));
    }

    #[test]
    fn a_region_may_have_its_short_name() {
        assert_eq!(region("AOW").unwrap(), Region::AtlanticWest);
    }
}
