//! The trouble that new receptions show: a corrupted text, a cancelled message that goes on, and a
//! stranger's message in our name.

use scheduler::State;
use sqlx::PgConnection;
use store::Result;
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::reception::Reception;
use crate::alarms::{Kind, Trouble};
use crate::misses::{self, Corruption};
use crate::receivers::Receiver;

/// A transmission can be under way, or queued at the station, when the cancellation comes.
const AFTERGLOW: Duration = Duration::minutes(5);

pub(super) async fn ring(
    tx: &mut PgConnection,
    receiver: &Receiver,
    new: &[&Reception],
    now: OffsetDateTime,
) -> Result<()> {
    let corrupted: Vec<_> = new
        .iter()
        .filter_map(|new| corruption(receiver, new))
        .collect();
    misses::note_corrupted(tx, &corrupted).await?;
    let mut troubles = in_our_name(tx, receiver, new).await?;
    troubles.extend(new.iter().filter_map(|new| still_on_air(receiver, new)));
    if troubles.is_empty() {
        return Ok(());
    }
    let kinds: Vec<_> = troubles.iter().map(|one| one.kind.name().into()).collect();
    let subjects: Vec<_> = troubles.iter().map(|one| one.subject.clone()).collect();
    let messages: Vec<_> = troubles.iter().map(|one| one.message).collect();
    let broadcasts: Vec<_> = troubles.iter().map(|one| one.broadcast).collect();
    let details: Vec<_> = troubles.into_iter().map(|one| one.detail).collect();
    sqlx::query_file!(
        "src/intake/alarming/raise.sql",
        receiver.provider_id,
        &kinds as &[String],
        &subjects,
        &messages as &[Option<Uuid>],
        &broadcasts as &[Option<Uuid>],
        &details,
        now
    )
    .execute(tx)
    .await?;
    Ok(())
}

fn corruption(receiver: &Receiver, reception: &Reception) -> Option<Corruption> {
    let ours = reception.ours.as_ref().filter(|ours| ours.is_corrupted)?;
    Some(Corruption {
        broadcast: ours.sent.id,
        at: reception.at,
        words: format!(
            "{} heard a text at {} UTC that is not what was sent.",
            receiver.name,
            sheet::show_time(reception.at)
        ),
    })
}

fn still_on_air(receiver: &Receiver, reception: &Reception) -> Option<Trouble> {
    let sent = &reception.ours.as_ref()?.sent;
    let stopped = sent.cancelled_at?;
    let at = reception.logged.at?;
    (sent.state == State::Cancelled && at > stopped + AFTERGLOW).then(|| Trouble {
        provider: receiver.provider_id,
        kind: Kind::StillOnAir,
        subject: format!("{} {}", sent.id, at.date()),
        message: Some(sent.message),
        broadcast: Some(sent.id),
        detail: format!(
            "{} heard {} at {} UTC, though it was cancelled at {}.",
            receiver.name,
            sent.title,
            sheet::show_time(at),
            sheet::show_time(stopped)
        ),
    })
}

async fn in_our_name(
    tx: &mut PgConnection,
    receiver: &Receiver,
    new: &[&Reception],
) -> Result<Vec<Trouble>> {
    let (headings, times): (Vec<&msi::Reference>, Vec<OffsetDateTime>) = new
        .iter()
        .filter(|new| new.at > receiver.added_at)
        .filter_map(|new| Some((new.heading.as_ref()?, new.at)))
        .unzip();
    // NAVTEX stations of other authorities relay NAVAREA warnings, as they should.
    if headings.is_empty() || receiver.settings.network == gateway::Network::Navtex {
        return Ok(Vec::new());
    }
    let series: Vec<_> = headings.iter().map(|one| one.series.clone()).collect();
    let years: Vec<_> = headings.iter().map(|one| one.year).collect();
    let numbers: Vec<_> = headings.iter().map(|one| one.number).collect();
    let places = sqlx::query_file_scalar!(
        "src/intake/alarming/in_our_name.sql",
        receiver.provider_id,
        &series,
        &years,
        &numbers
    )
    .fetch_all(tx)
    .await?;
    let trouble = |place: i64| {
        // Postgres counts from 1.
        let place = place as usize - 1;
        Trouble {
            provider: receiver.provider_id,
            kind: Kind::NotOurs,
            subject: headings[place].to_string(),
            message: None,
            broadcast: None,
            detail: format!(
                "{} heard {} at {} UTC over {}, in a form that this portal did not send.",
                receiver.name,
                headings[place],
                sheet::show_time(times[place]),
                receiver.settings.way()
            ),
        }
    };
    Ok(places.into_iter().map(trouble).collect())
}
