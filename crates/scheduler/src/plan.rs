//! Which broadcasts a message needs. No I/O: the time is an argument.

mod by_service;
mod regions;
mod standby;

use egc::{Header, Kind, Priority, Problem, Region, Repetition, Text, or_list};
use gateway::{Detail, Network};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::gateways::Entry;
use crate::navtex::{self, NavtexWish};
use crate::{Area, Place, Schedule, Setup};
pub use standby::Standby;

/// Published times such as 1200 and 2359 are twelve hours apart for our purpose.
const SLOT_TOLERANCE: Duration = Duration::minutes(5);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wish<'a> {
    pub header: Header,
    pub place: &'a Place,
    pub text: &'a Text,
    /// Bytes to keep free for the reference, which is known only at issue.
    pub heading_size: usize,
    pub start_at: OffsetDateTime,
    pub cancel_at: Option<OffsetDateTime>,
    /// Plan what the manual prescribes for the kind, not the header's one C4.
    pub as_prescribed: bool,
    pub wait_for_slot: bool,
    /// Empty for every network on the provider's route.
    pub networks: &'a [Network],
    /// Empty to leave the choice of satellites to the rules.
    pub regions: &'a [Region],
    /// What the text marks out.
    pub shapes: &'a [chart::Shape],
    pub navtex: Option<&'a NavtexWish>,
    /// The text as typed, for SafetyNET II to carry in 8 bits.
    pub eight_bit: Option<&'a str>,
    /// What the text says, if it has been read already.
    pub reading: Option<&'a msi::Reading>,
    /// The NAVTEX stations that have carried the initial message of this relay's distress.
    pub relayed_by: &'a [Uuid],
    /// The route's standby holds, although `networks` names both Inmarsat C and SafetyNET II.
    pub keeps_standby: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Planned {
    pub network: Network,
    pub region: Option<Region>,
    pub header: Header,
    pub start_at: OffsetDateTime,
    pub keeps_slot: bool,
    /// Every gateway that can carry it, in the route's order.
    pub gateways: Vec<Uuid>,
    /// The name of the first.
    pub gateway: String,
    /// In place of the message's own text.
    pub text: Option<String>,
    /// `1 of 3`.
    pub part: Option<String>,
    pub detail: Option<Detail>,
    /// Shared with the broadcasts on the other network that stand by for it, or that it stands by for.
    pub standby_group: Option<i16>,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    pub broadcasts: Vec<Planned>,
    /// Sent only if a broadcast of the same standby group cannot be.
    pub reserves: Vec<Planned>,
    pub problems: Vec<Problem>,
    /// Where a network cannot do exactly what was asked.
    pub notes: Vec<String>,
}

/// One submission, before a gateway is chosen for it.
#[derive(Clone, Copy)]
struct Turn {
    region: Option<Region>,
    header: Header,
    start_at: OffsetDateTime,
    keeps_slot: bool,
}

impl<'a> Wish<'a> {
    pub fn new(header: Header, place: &'a Place, text: &'a Text, start_at: OffsetDateTime) -> Self {
        Self {
            header,
            place,
            text,
            start_at,
            cancel_at: None,
            as_prescribed: false,
            wait_for_slot: false,
            networks: &[],
            regions: &[],
            heading_size: 0,
            shapes: &[],
            navtex: None,
            eight_bit: None,
            reading: None,
            relayed_by: &[],
            keeps_standby: false,
        }
    }
}

pub fn plan(wish: &Wish, setup: &Setup) -> Plan {
    let mut plan = Plan::default();
    for network in wish
        .networks
        .iter()
        .filter(|network| !setup.reaches(**network))
    {
        let message = format!(
            "You have no gateway to {}. Leave it out, or ask the administrator for a route.",
            network.label()
        );
        plan.problems
            .push(Problem::error("no-route", "networks", message));
    }
    let standby = Standby::of(wish, setup);
    let wanted = |network: &Network| wish.networks.is_empty() || wish.networks.contains(network);
    for network in Network::ALL
        .iter()
        .copied()
        .filter(|network| setup.reaches(*network) && wanted(network))
    {
        match standby {
            Some(pair) if network == pair.leader => plan.with_standby(pair, wish, setup),
            Some(pair) if network == pair.reserve => {}
            _ => plan.on_network(network, wish, setup),
        }
    }
    for planned in plan
        .broadcasts
        .iter_mut()
        .chain(&mut plan.reserves)
        .filter(|planned| planned.region.is_none())
    {
        planned.header = if let Area::AllShips { region } = wish.place.area {
            planned.header.over(region)
        } else {
            planned.header.everywhere()
        };
    }
    plan.judge(wish);
    plan
}

impl Plan {
    fn on_network(&mut self, network: Network, wish: &Wish, setup: &Setup) {
        match network {
            Network::InmarsatC | Network::SafetyNet2 if !self.is_within_inmarsat(wish, setup) => {}
            Network::InmarsatC => {
                for turn in self.turns_by_region(wish, setup) {
                    self.carry(turn, network, wish, None, setup);
                }
            }
            Network::SafetyNet2 | Network::Iridium => self.by_service(network, wish, setup),
            Network::Navtex => {
                if let Err(problem) = navtex::plan(self, wish, setup) {
                    // A station that was only proposed must not stop the other networks.
                    let chosen = wish.navtex.is_some_and(|own| own.stations.is_some())
                        && wish.header.priority() != Priority::Distress;
                    if chosen {
                        self.problems.push(problem)
                    } else {
                        self.advise(
                            &problem.code,
                            &problem.field,
                            format!("It will not go on NAVTEX. {problem}"),
                        )
                    }
                }
            }
        }
    }

    pub(crate) fn advise(&mut self, code: &str, field: &str, message: String) {
        if self
            .problems
            .iter()
            .all(|problem| problem.message != message)
        {
            self.problems.push(Problem::advice(code, field, message));
        }
    }

    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn is_within_inmarsat(&mut self, wish: &Wish, setup: &Setup) -> bool {
        let within = !wish.regions.is_empty() || !setup.covering(wish.place).is_empty();
        let polar = wish.place.figure.is_some()
            || wish.place.navarea().is_some_and(|area| area.number() >= 17);
        if !within {
            self.advise(
                "beyond-inmarsat",
                "area",
                "No Inmarsat satellite covers this area; they reach about 76N to 76S. Only Iridium can carry it."
                    .into(),
            );
        } else if polar
            && wish.place.zone.boundary().any(|at| {
                at.lat.abs() > 60.0
                    && !setup
                        .satellites
                        .values()
                        .any(|footprint| footprint.covers(at))
            })
        {
            self.note("Part of this area is beyond Inmarsat’s reach. Ships there hear it only by Iridium.".into());
        }
        within
    }

    /// The first broadcast and, for a navigational or piracy attack warning, those at the published times.
    fn turns(
        &mut self,
        wish: &Wish,
        region: Option<Region>,
        schedule: Option<&Schedule>,
    ) -> Vec<Turn> {
        let header = wish.header;
        let first_slot =
            schedule.and_then(|schedule| schedule.slots_after(wish.start_at).first().copied());
        if wish.wait_for_slot && first_slot.is_none() {
            self.advise(
                "no-schedule",
                "start_at",
                "This area has no scheduled times, so it goes at once. The administrator sets the schedule.".into(),
            );
        }
        let start_at = first_slot
            .filter(|_| wish.wait_for_slot)
            .unwrap_or(wish.start_at);
        let slots = schedule
            .map(|schedule| schedule.slots_after(start_at))
            .unwrap_or_default();
        // With no published times, an attack warning's own C4 repeats it.
        let is_attack = header.kind() == Kind::PiracyAttack && !slots.is_empty();
        if !wish.as_prescribed || !(header.kind() == Kind::NavigationalWarning || is_attack) {
            return vec![Turn {
                region,
                header,
                start_at,
                keeps_slot: false,
            }];
        }
        let with =
            |priority, code| Header::new(header.kind(), priority, header.address(), code).ok();
        let first = with(header.priority(), Repetition::ECHOED)
            .filter(|_| is_attack)
            .unwrap_or(header);
        let mut turns = vec![Turn {
            region,
            header: first,
            start_at,
            keeps_slot: false,
        }];
        let step: Duration = Duration::DAY / slots.len().max(1) as u32;
        let even = slots
            .iter()
            .zip(0_u32..)
            .all(|(at, n)| (*at - slots[0] - step * n).abs() <= SLOT_TOLERANCE);
        let repeats = match (slots.first(), Repetition::every(step).filter(|_| even)) {
            (None, _) => {
                self.advise("no-schedule", "start_at", "This area has no scheduled times, so it repeats every 12 hours from the start. The administrator sets the schedule.".into());
                vec![(start_at + Duration::hours(12), Repetition::TWICE_DAILY)]
            }
            (Some(first), Some(code)) => vec![(*first, code)],
            (Some(_), None) => slots
                .iter()
                .map(|slot| (*slot, Repetition::DAILY))
                .collect(),
        };
        for (start_at, code) in repeats {
            // Urgency has rung its alarm once; the repeats are routine, if the kind allows that.
            let header = with(Priority::Safety, code).or_else(|| with(header.priority(), code));
            turns.extend(header.map(|header| Turn {
                region,
                header,
                start_at,
                keeps_slot: true,
            }));
        }
        turns
    }

    fn carry(
        &mut self,
        turn: Turn,
        network: Network,
        wish: &Wish,
        own_text: Option<&str>,
        setup: &Setup,
    ) {
        if turn.keeps_slot && wish.cancel_at.is_some_and(|end| end <= turn.start_at) {
            return;
        }
        let header = turn
            .region
            .map_or(turn.header, |region| turn.header.over(region));
        let serves = |entry: &&Entry| {
            entry.enabled
                && entry.profile.network == network
                && turn
                    .region
                    .is_none_or(|region| entry.regions.contains(&region))
        };
        let (mut able, mut objection) = (Vec::<(&Entry, Header)>::new(), None);
        for entry in setup.route.iter().filter(serves) {
            match admits(entry, header, wish.text) {
                Ok(header) => able.push((entry, header)),
                Err(problem) => objection = objection.or(Some(problem)),
            }
        }
        let way = turn
            .region
            .map_or_else(|| network.label().into(), |region| region.to_string());
        match (able.first(), objection) {
            (Some((first, header)), _) => {
                // Cut to the smallest limit on the route, so that every part can fail over.
                let room = able
                    .iter()
                    .map(|(entry, _)| entry.profile.size_limit)
                    .min()
                    .unwrap_or(0)
                    .saturating_sub(wish.heading_size);
                for (text, part) in self.in_parts(own_text.unwrap_or(wish.text.as_str()), room, &way) {
                    self.broadcasts.push(Planned {
                        network,
                        region: turn.region,
                        header: *header,
                        start_at: turn.start_at,
                        keeps_slot: turn.keeps_slot,
                        gateways: able.iter().map(|(entry, _)| entry.id).collect(),
                        gateway: first.name.clone(),
                        text: text.or(own_text.map(Into::into)),
                        part,
                        detail: None,
                        standby_group: None,
                    });
                }
            }
            (None, Some(problem)) => {
                self.advise(&problem.code, &problem.field, format!("It cannot go over {way}: {problem}"))
            }
            (None, None) => self.advise(
                "no-route",
                "area",
                format!("It cannot go over {way}: none of your gateways serves it. Ask the administrator for a route."),
            ),
        }
    }

    /// Each part's text and label; one without either if the whole fits.
    fn in_parts(
        &mut self,
        text: &str,
        room: usize,
        way: &str,
    ) -> Vec<(Option<String>, Option<String>)> {
        if text.len() + text.matches('\n').count() <= room {
            return vec![(None, None)];
        }
        // A break inside a line could leave a station's command standing alone.
        let parts = msi::parts(text, room)
            .filter(|parts| parts.iter().all(|part| Text::reread(part).is_ok()))
            .unwrap_or_default();
        let note = format!(
            "Over {way} a message holds {room} bytes, so this goes in {} numbered parts.",
            parts.len()
        );
        if parts.is_empty() {
            self.advise("text-too-long", "text", format!("It cannot go over {way}: a message holds {room} bytes, and this cannot be split to fit. Shorten it."));
        } else {
            self.note(note);
        }
        parts
            .iter()
            .zip(1..)
            .map(|(part, n)| (Some(part.clone()), Some(format!("{n} of {}", parts.len()))))
            .collect()
    }

    /// What merely loses one way out is advice. It is an error when it leaves none, or when the sender can mend it,
    /// unless the message is distress.
    fn judge(&mut self, wish: &Wish) {
        let stranded = self.broadcasts.is_empty();
        for problem in self
            .problems
            .iter_mut()
            .filter(|problem| problem.code != "no-schedule")
        {
            let mendable =
                ["station-command", "repetition-not-offered"].contains(&problem.code.as_str());
            if stranded || (mendable && wish.header.priority() != Priority::Distress) {
                problem.severity = egc::Severity::Error;
            }
        }
        if stranded && !egc::has_error(&self.problems) {
            self.problems.push(Problem::error(
                "no-route",
                "area",
                "You have no gateway that can carry this. Ask the administrator for a route.",
            ));
        }
        if let Some(late) = self
            .broadcasts
            .iter()
            .find(|planned| wish.cancel_at.is_some_and(|end| end <= planned.start_at))
        {
            let message = format!(
                "It would be cancelled before its first broadcast, at {} UTC. Move the cancellation later.",
                sheet::show_time(late.start_at)
            );
            self.problems.push(Problem::error(
                "cancelled-before-start",
                "cancel_at",
                message,
            ));
        }
        self.broadcasts
            .sort_by_key(|planned| (planned.network, planned.start_at));
    }
}

/// The header as this gateway will take it, or why it cannot.
fn admits(entry: &Entry, header: Header, text: &Text) -> Result<Header, Problem> {
    let (name, profile) = (&entry.name, &entry.profile);
    if let Some(line) = profile.command_in(text.as_str()) {
        return Err(Problem::error(
            "station-command",
            "text",
            format!(
                "{name} would take the line {} for a command. Reword it.",
                sheet::quoted(line)
            ),
        ));
    }
    profile.fit(header).ok_or_else(|| {
        let message = format!(
            "{name} offers neither C4 {} nor an equal code. Choose {}.",
            header.repetition(),
            or_list(&profile.repetitions)
        );
        Problem::error("repetition-not-offered", "repetition", message)
    })
}
