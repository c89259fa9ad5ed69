//! Sets what each office ordered against what the stations did.

use std::collections::{BTreeMap, BTreeSet};

use simulator::Transmission;
use time::Duration;

use super::aftermath::Watch;
use super::rig::{RECEIVERS, Rig};
use super::traffic::Issued;
use crate::support::*;

/// A warning in force goes out at least every 12 hours.
const LONGEST_SILENCE: Duration = Duration::hours(13);
const MOST_EXPLAINED: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Harm {
    NeverSent,
    RepeatsAfterCancellation,
    ShownCancelledWhileHeld,
    NoLongerRepeats,
    SecondEndlessCopy,
    DoubledUnmarked,
}

/// What the portal says of a message.
#[derive(sqlx::FromRow)]
struct Shown {
    id: String,
    is_over: bool,
    is_marked: bool,
    /// A gateway said that it never accepted it. One that has just forgotten all says that too.
    was_denied: bool,
    has_alarm: bool,
}

#[derive(Debug, Default)]
struct Tally {
    messages: usize,
    cancelled: usize,
    in_force: usize,
    doubled: usize,
    doubled_after_denial: usize,
    with_alarm: usize,
    harms: BTreeMap<Harm, usize>,
}

/// One message, and what became of it at the far end.
struct Case<'a> {
    issued: &'a Issued,
    shown: &'a Shown,
    heard: Vec<&'a Transmission>,
    watch: &'a Watch,
}

fn copies<'a>(heard: impl Iterator<Item = &'a &'a Transmission>) -> usize {
    heard.map(|one| one.sequence).collect::<BTreeSet<_>>().len()
}

impl Case<'_> {
    /// The repetition codes of the broadcasts that were planned for the receivers' satellite.
    fn planned(&self) -> impl Iterator<Item = &str> {
        let broadcasts = self.issued.message["broadcasts"].as_array().unwrap().iter();
        broadcasts
            .filter(|broadcast| broadcast["region"] == "AOR-W")
            .map(|broadcast| text(&broadcast["header"]).rsplit(':').nth(1).unwrap())
    }

    fn planned_endless(&self) -> usize {
        self.planned()
            .filter(|code| !["01", "11"].contains(code))
            .count()
    }

    fn is_in_force(&self) -> bool {
        !self.issued.is_cancelled && self.planned_endless() > 0
    }

    fn is_doubled(&self) -> bool {
        copies(self.heard.iter()) > self.planned().count()
    }

    fn is_doubled_unmarked(&self) -> bool {
        self.is_doubled() && !self.shown.is_marked
    }

    fn harms(&self) -> Vec<Harm> {
        let is_cancelled = self.issued.is_cancelled;
        let repeats: Vec<_> = self
            .heard
            .iter()
            .copied()
            .filter(|one| one.at > self.watch.from)
            .collect();
        let repeats_in_time = repeats
            .iter()
            .any(|one| one.at < self.watch.from + LONGEST_SILENCE);
        let is_held = self
            .watch
            .held
            .iter()
            .any(|held| held.contains(&self.issued.mark));
        let checks = [
            (Harm::NeverSent, !is_cancelled && self.heard.is_empty()),
            (
                Harm::RepeatsAfterCancellation,
                is_cancelled && !repeats.is_empty(),
            ),
            (
                Harm::ShownCancelledWhileHeld,
                is_cancelled && self.shown.is_over && is_held,
            ),
            (
                Harm::NoLongerRepeats,
                self.is_in_force() && !repeats_in_time,
            ),
            (
                Harm::SecondEndlessCopy,
                !is_cancelled && copies(repeats.iter()) > self.planned_endless(),
            ),
            (
                Harm::DoubledUnmarked,
                self.is_doubled_unmarked() && !self.shown.was_denied,
            ),
        ];
        checks
            .into_iter()
            .filter_map(|(harm, is_done)| is_done.then_some(harm))
            .collect()
    }

    async fn explain(&self, node: &Portal) -> String {
        let query = format!(
            "select string_agg(to_char(at, 'DD HH24:MI:SS.MS ') || kind || ': ' || detail,
                               E'\n  ' order by id)
             from events
             where message_id = '{}'",
            self.shown.id
        );
        let heard: Vec<_> = self
            .heard
            .iter()
            .map(|one| format!("{} {}", one.sequence, iso(one.at)))
            .collect();
        let planned: Vec<_> = self.planned().collect();
        let timeline = node.sql(&query).await;
        format!(
            "{} {:?}, planned {planned:?}, heard {heard:?}\n  {timeline}",
            self.issued.mark,
            self.harms()
        )
    }
}

async fn shown(node: &Portal) -> BTreeMap<String, Shown> {
    let query = "select message_id::text as id,
                        bool_and(state in ('cancelled', 'finished')) as is_over,
                        bool_or(possible_duplicate) as is_marked,
                        exists(select from events
                               where message_id = b.message_id
                                 and detail like '%never accepted it.') as was_denied,
                        exists(select from alarms a
                               where cleared_at is null
                                 and acknowledged_at is null
                                 and b.message_id = any(a.message_ids || a.message_id)) as has_alarm
                 from broadcasts b
                 group by message_id";
    let rows: Vec<Shown> = sqlx::query_as(query)
        .fetch_all(&mut node.database().await)
        .await
        .unwrap();
    rows.into_iter().map(|row| (row.id.clone(), row)).collect()
}

/// Where the gateways can be asked, no harm is allowed. Elsewhere, none without an alarm.
pub async fn every_message(rig: &Rig, issued: &[Issued], watch: &Watch) {
    let shown = shown(&rig.nodes[0]).await;
    let mut ships = rig.simulator.ships();
    ships.retain(|ship| RECEIVERS.iter().any(|receiver| receiver.ship == ship.name));
    let mut heard = rig.simulator.transmissions(0, usize::MAX);
    heard.retain(|one| ships.iter().any(|ship| !ship.sentences(one).is_empty()));

    let mut can_ask = Tally::default();
    let mut cannot_ask = Tally::default();
    let mut wrong = Vec::new();
    for issued in issued {
        let case = Case {
            issued,
            shown: &shown[text(&issued.message["id"])],
            // Not by equality: the TT-6000 airs its own additions.
            heard: heard
                .iter()
                .filter(|one| one.text.contains(&issued.mark))
                .collect(),
            watch,
        };
        let is_askable = issued.office.can_ask_its_gateways();
        let tally = if is_askable {
            &mut can_ask
        } else {
            &mut cannot_ask
        };
        tally.messages += 1;
        tally.cancelled += usize::from(issued.is_cancelled);
        tally.in_force += usize::from(case.is_in_force());
        tally.doubled += usize::from(case.is_doubled());
        tally.doubled_after_denial +=
            usize::from(case.is_doubled_unmarked() && case.shown.was_denied);
        tally.with_alarm += usize::from(case.shown.has_alarm);
        let harms = case.harms();
        for harm in &harms {
            *tally.harms.entry(*harm).or_default() += 1;
        }
        if !harms.is_empty() && (is_askable || !case.shown.has_alarm) {
            wrong.push(case);
        }
    }
    println!("gateways that can be asked: {can_ask:?}");
    println!("a gateway that cannot be asked: {cannot_ask:?}");
    for case in wrong.iter().take(MOST_EXPLAINED) {
        println!("{}", case.explain(&rig.nodes[0]).await);
    }
    assert_eq!(wrong.len(), 0, "messages came to harm");
}

pub async fn every_series(rig: &Rig, issued: &[Issued]) {
    let broken = "select count(*)
                  from (select
                        from messages
                        group by provider_id, year
                        having max(number) <> count(*)
                            or count(distinct number) <> count(*)) broken";
    assert_eq!(
        rig.nodes[0].sql(broken).await,
        "0",
        "a series has a gap or a twin"
    );
    assert_eq!(
        rig.nodes[0].sql("select count(*) from messages").await,
        issued.len().to_string()
    );
}
