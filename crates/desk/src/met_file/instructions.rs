//! `CANCEL 4711 AT 211430UTC FEB 26` after `NNNN`, by which a file stops an earlier message at the
//! station (circular 1064). The portal cancels that message on every network.

use accounts::{Actor, Right};
use egc::Problem;
use msi::Reference;
use store::{Error, Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::{AlsoCancelled, Order};

const MOST: usize = 200;
/// A file that is handed in again within this time must give the same order again.
const REMEMBERED: Duration = Duration::days(27);

struct Instruction<'a> {
    /// The station's reference, or a warning's number in its series.
    name: &'a str,
    at: Option<OffsetDateTime>,
}

/// A line that cannot be followed is advice, since it must not keep a warning from ships.
pub(super) async fn follow(
    store: &Store,
    actor: &Actor,
    lines: &[String],
    order: &mut Order,
) -> Result<()> {
    if lines.len() > MOST {
        let message = format!("A file can have {MOST} CANCEL lines at most. Send it in parts.");
        return Err(Error::refuse("too-many-cancellations", "text", message));
    }
    let provider = actor.provider_for(Right::Send)?.id;
    for line in lines {
        let why = match read(line) {
            Err(why) => why,
            Ok(Instruction { name, at }) => match named(store, provider, name).await?[..] {
                [message] => {
                    order.also_cancels.push(AlsoCancelled { message, at });
                    continue;
                }
                [] => "None of your messages has this reference. Cancel it on its page.".into(),
                _ => "Several of your messages have this reference. Cancel it on its page.".into(),
            },
        };
        let message = format!("{} cancels nothing. {why}", sheet::quoted(line));
        order
            .advice
            .push(Problem::advice("not-in-force", "text", message));
    }
    Ok(())
}

fn read(line: &str) -> Result<Instruction<'_>, String> {
    let rest = line.trim_start_matches("CANCEL").trim_end_matches('.');
    let Some((name, time)) = rest.split_once(" AT ") else {
        return Ok(Instruction {
            name: rest.trim(),
            at: None,
        });
    };
    Ok(Instruction {
        name: name.trim(),
        at: Some(sheet::read_time(time, None)?),
    })
}

async fn named(store: &Store, provider: Uuid, name: &str) -> Result<Vec<Uuid>> {
    let reference = Reference::read(name);
    let query = sqlx::query_scalar!(
        "select id
         from messages m
         where provider_id = $1
           and in_force_until > $2
           and (number = $4 and year = $5 and $6 in (series, '')
                or exists(select
                          from broadcasts
                          where message_id = m.id
                            and upper(ltrim(gateway_reference, '0')) = ltrim($3, '0')))",
        provider,
        store.clock.now() - REMEMBERED,
        name,
        reference.as_ref().map(|reference| reference.number),
        reference.as_ref().map(|reference| reference.year),
        reference
            .as_ref()
            .map(|reference| reference.series.as_str())
    );
    Ok(query.fetch_all(&store.pool).await?)
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use super::*;

    #[test]
    fn an_instruction_may_give_its_time_as_the_circular_does() {
        let instruction = read("CANCEL 4711 AT 211430UTC FEB 26").unwrap();
        assert_eq!(instruction.name, "4711");
        assert_eq!(instruction.at, Some(datetime!(2026-02-21 14:30 UTC)));
    }

    #[test]
    fn an_instruction_whose_time_cannot_be_read_is_not_taken_for_now() {
        assert!(read("CANCEL 4711 AT SUNSET").is_err());
    }
}
