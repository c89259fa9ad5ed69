//! All that can happen to a broadcast, and all that it can ask to have done.

use gateway::Fate;
use time::OffsetDateTime;
use uuid::Uuid;

use super::Life;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Event {
    /// Ships expect it at this time.
    Issued {
        owed_since: OffsetDateTime,
    },
    /// Time has passed.
    Tick,
    /// A lane offers to do whatever is due.
    Claimed {
        claim: Uuid,
        provider_is_active: bool,
        gateway_is_enabled: bool,
    },
    /// What came of a `Task`. `gateway` is the name of the one that was spoken to.
    Answered {
        claim: Uuid,
        gateway: String,
        answer: Answer,
    },
    /// The lane claimed it with others, and has said nothing of it to the gateway.
    HandedBack {
        claim: Uuid,
        due_at: OffsetDateTime,
    },
    /// The node that held the claim has stopped, or is frozen.
    LeaseLost,
    /// A reference that a lane got after it had lost its claim, and that no broadcast answers for.
    LateReceipt {
        claim: Uuid,
        gateway: Uuid,
        reference: String,
        sent_at: OffsetDateTime,
    },
    /// Another broadcast has just found its gateway down, and will try again at this time.
    GatewayDown {
        why: String,
        until: OffsetDateTime,
    },
    /// The gateway was asked what it holds.
    Compared {
        gateway: String,
        reference: String,
        fate: Fate,
    },
    /// Sets the time of its cancellation, moves it, or with None takes it back.
    Cancel {
        at: Option<OffsetDateTime>,
    },
    Decided(Decision),
    /// A broadcast that it stands by for cannot go.
    Called {
        caller: Box<Life>,
    },
    /// Its standby has taken over.
    Relieved,
    /// It comes from a backup, and waits until an operator has seen it.
    Restored,
    /// The operator has seen it. This is the work that it had.
    Released {
        due_at: Option<OffsetDateTime>,
    },
    Navtex(Airing),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Answer {
    /// The gateway has named it, and has sent nothing yet.
    Reserved(String),
    Taken(Option<String>),
    /// Nothing was taken, and a later try may work.
    NotTaken(String),
    Refused(String),
    /// It may have been taken.
    Lost(String),

    /// The gateway holds it under this reference, which no other broadcast has.
    Found(String),
    /// The gateway holds these, and each may be this broadcast or another of the same text.
    Twins(Vec<String>),
    /// A twin is being sent or stopped just now, and what the gateway holds may be that.
    TwinUnderWay,
    NeverTaken,
    /// A gateway forgets what has run its course, and can lose the rest, so it may have gone out.
    NotHeld,
    CannotBeAsked,
    EnquiryFailed(String),

    /// The gateway has said that this very reference is off the air.
    Stopped,
    /// A mail server has taken the cancellation. The station has said nothing.
    StopHandedOver,
    CannotBeStopped,
    StopRefused(String),
    StopFailed(String),
}

/// What else is going on at a gateway with the same text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Twins {
    pub one_is_being_sent: bool,
    /// An earlier copy.
    pub one_is_being_stopped: bool,
    pub one_in_doubt_has_another_header: bool,
}

/// What a person, or a receiver, can settle.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Decision {
    /// From the top of its route.
    SendAgain,
    /// Through the next gateway, or the standby network.
    Reroute,
    /// The station is said to hold it under this reference.
    Adopt(String),
    /// It was heard, from a gateway whose references receivers do not show.
    Confirm,
    /// It is known not to be on the air, and is not to go.
    GiveUp,
    /// It is still heard after its cancellation, perhaps under this other reference.
    CancelAgain(Option<String>),
}

/// What a NAVTEX station does with a broadcast.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Airing {
    Numbered(Option<String>),
    Missed(String),
    Aired {
        at: OffsetDateTime,
        /// None after its last airing.
        next_by: Option<OffsetDateTime>,
        ends_at: Option<OffsetDateTime>,
    },
    /// A newer forecast has taken its place.
    Superseded,
}

/// What the lane that holds the claim is to say to the gateway.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    Submit,
    Enquire,
    Stop,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    /// Only once the new state is committed.
    Do(Task),
    /// For the message's timeline.
    Note { kind: &'static str, detail: String },
    /// Another broadcast of the same text.
    Add(Box<Life>),
    /// Offer it to its standby group, with `hand_over`.
    CallStandby,
}

/// Why an event changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfit {
    MovedOn,
    NoOtherGateway,
}
