//! The same text under a new number, which every ship prints again (COMSAR.1/Circ.41, 4.3).

use std::collections::HashMap;

use store::{Result, Store, digest};
use time::{Duration, OffsetDateTime};

use super::reception::Reception;
use crate::logs::Logged;
use crate::receivers::Receiver;

/// For this long a ship's receiver would have known a true repeat.
const REMEMBERED: Duration = Duration::hours(72);

struct Airing {
    at: OffsetDateTime,
    number: String,
}

fn number_of(logged: &Logged) -> Option<&String> {
    logged.sequence.as_ref().or(logged.reference.as_ref())
}

/// None for NAVTEX, which has no repetition codes. The same text to another address is another
/// message.
pub(super) fn wording(logged: &Logged) -> Option<Vec<u8>> {
    number_of(logged)?;
    if logged.priority.is_none() && logged.reference.is_none() {
        return None;
    }
    let mut words = logged.text.as_ref()?.to_uppercase();
    words.retain(char::is_alphanumeric);
    let codes = serde_json::json!([
        logged.station,
        logged.priority,
        logged.service,
        logged.address
    ]);
    (!words.is_empty()).then(|| digest(format!("{codes}{words}")))
}

pub(super) async fn flag(
    store: &Store,
    receiver: &Receiver,
    receptions: &mut [Reception],
) -> Result<()> {
    let mut airings = stored(store, receiver, receptions).await?;
    for reception in &*receptions {
        if let (Some(wording), Some(number)) = (&reception.wording, number_of(&reception.logged)) {
            airings.entry(wording.clone()).or_default().push(Airing {
                at: reception.at,
                number: number.clone(),
            });
        }
    }
    for of_one_text in airings.values_mut() {
        of_one_text.sort_by_key(|airing| airing.at);
    }
    for reception in receptions {
        let Some(wording) = &reception.wording else {
            continue;
        };
        let all = &airings[wording];
        let first = &all[all.partition_point(|airing| airing.at < reception.at - REMEMBERED)];
        if Some(&first.number) != number_of(&reception.logged) {
            let words = format!(
                "Resubmitted: the same text came as message {}. Every ship prints it again. With a \
                 repetition code, the number would stay the same.",
                first.number
            );
            reception.misuse = Some(match reception.misuse.take() {
                Some(miscoded) => format!("{miscoded} {words}"),
                None => words,
            });
        }
    }
    Ok(())
}

/// What earlier logs had of these texts.
async fn stored(
    store: &Store,
    receiver: &Receiver,
    receptions: &[Reception],
) -> Result<HashMap<Vec<u8>, Vec<Airing>>> {
    let mut airings = HashMap::<_, Vec<_>>::new();
    let worded = || receptions.iter().filter(|one| one.wording.is_some());
    let Some(earliest) = worded().map(|one| one.at).min() else {
        return Ok(airings);
    };
    let wordings: Vec<_> = worded().filter_map(|one| one.wording.clone()).collect();
    // As a join, so that no plan searches the whole list for each row.
    let rows = sqlx::query!(
        r#"select
               wording as "wording!",
               at,
               coalesce(logged ->> 'sequence', logged ->> 'reference') as "number!"
           from receptions
           where receiver_id = $1 and wording in (select unnest($2::bytea[])) and at >= $3
           order by id"#,
        receiver.id,
        &wordings,
        earliest - REMEMBERED
    )
    .fetch_all(&store.pool)
    .await?;
    for row in rows {
        airings.entry(row.wording).or_default().push(Airing {
            at: row.at,
            number: row.number,
        });
    }
    Ok(airings)
}
