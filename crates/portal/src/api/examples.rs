//! The examples of the OpenAPI document. Every ship, warning and id in them is made up.

use serde_json::{Value, json};

pub const NOW: &str = "2026-03-14T09:30:00Z";
const LATER: &str = "2026-03-21T12:00:00Z";

const MESSAGE: &str = "019cebae-5c00-7a31-8c52-6f1d2b7e4a01";
const BROADCAST: &str = "019cebae-5c00-7a31-8c52-6f1d2b7e4a02";
const DRAFT: &str = "019cebae-5c00-7a31-8c52-6f1d2b7e4a03";
const ALARM: &str = "019cebae-5c00-7a31-8c52-6f1d2b7e4a04";
const INCIDENT: &str = "019cebae-5c00-7a31-8c52-6f1d2b7e4a05";
const PRIORITY_MESSAGE: &str = "019cebae-5c00-7a31-8c52-6f1d2b7e4a06";

const WARNING: &str = "NORTH ATLANTIC.\nDERELICT BARGE ADRIFT IN 39-24N 059-12W.";
const HEADER: &str = "0:1:31:04:11:00";
const RECEIVER: &str = "roof";
const CENTRE: &str = "Example RCC";
const MMSI: &str = "999000001";
const SHIP: &str = "EXAMPLE TRADER";
const FLOODING: &str = "TAKING WATER IN THE ENGINE ROOM.";

pub const MET_FILE: &str = "1:31:04:01:00\nSECURITE\nGALE WARNING.\nNORTHWEST 8 NORTH OF 40N.\n";
pub const BULLETIN: &str = "140930Z MAR 26\nNAVAREA IV 418/26.\nNORTH ATLANTIC.\n\
                            DERELICT BARGE ADRIFT IN 39-24N 059-12W.\n";
pub const RECEIVER_LOG: &str = "ZCZC FA18\nNAVAREA IV 418/26\nNORTH ATLANTIC.\n\
                                DERELICT BARGE ADRIFT IN 39-24N 059-12W.\nNNNN\n";
pub const AIS_SENTENCE: &str = "!AIVDM,1,1,,A,1>pmb0?P1fNSCHQqwN`00001P000,0*60\r\n";

pub fn credentials() -> Value {
    json!({"username": "navarea", "password": "an example, not a password"})
}

pub fn token() -> Value {
    json!({"token": "header.claims.signature", "expires_at": "2026-03-14T10:30:00Z"})
}

pub fn order() -> Value {
    json!({
        "kind": "navigational-warning",
        "area": {"type": "navarea", "number": 4},
        "text": WARNING,
    })
}

fn reference() -> Value {
    json!({"series": "NAVAREA IV", "number": 418, "year": 2026})
}

fn text_as_sent() -> String {
    format!("NAVAREA IV 418/26\n{WARNING}")
}

pub fn message() -> Value {
    message_in("queued")
}

pub fn message_in(state: &str) -> Value {
    json!({
        "id": MESSAGE,
        "state": state,
        "in_trouble": false,
        "kind": "navigational-warning",
        "priority": "safety",
        "area": {"type": "navarea", "number": 4},
        "series": "NAVAREA IV",
        "reference": reference(),
        "text": text_as_sent(),
        "author": "navarea",
        "issued_at": NOW,
        "start_at": NOW,
        "cancel_at": null,
        "in_force": true,
        "unlisted": false,
        "problems": [],
        "broadcasts": [{
            "id": BROADCAST,
            "gateway": "one-stage",
            "network": "inmarsat-c",
            "region": "AOR-W",
            "header": HEADER,
            "start_at": NOW,
            "state": "queued",
            "possible_duplicate": false,
            "is_surplus": false,
        }],
    })
}

pub fn cancellation() -> Value {
    json!({"at": LATER})
}

pub fn ending_message() -> Value {
    let mut message = message();
    message["cancel_at"] = json!(LATER);
    message
}

pub fn message_page() -> Value {
    json!({"items": [message()], "next": null})
}

pub fn waiting() -> Value {
    json!({"draft": DRAFT, "state": "review"})
}

pub fn imported() -> Value {
    json!({"items": [{
        "warning": {"reference": reference(), "issued_at": NOW, "text": WARNING},
        "skipped": null,
        "advice": [],
        "needs_approval": false,
    }], "left_out": []})
}

pub fn log_intake() -> Value {
    json!({"messages": 1, "new": 1, "ours": 1, "flagged": 0, "unreadable": 0,
        "left_out": 0, "first_left_out": []})
}

pub fn receptions() -> Value {
    json!({"items": [{
        "receiver": RECEIVER,
        "at": NOW,
        "message_id": MESSAGE,
        "logged": {"at": NOW, "priority": "safety", "text": text_as_sent(), "damaged": false},
    }]})
}

pub fn hearings() -> Value {
    json!({"items": [{
        "broadcast_id": BROADCAST,
        "receiver": RECEIVER,
        "due_at": NOW,
        "heard_at": NOW,
        "verdict": "heard",
    }]})
}

pub fn alarms() -> Value {
    json!({"items": [{
        "id": ALARM,
        "kind": "not-heard",
        "detail": "NAVAREA IV 418/26 was not heard.",
        "remedy": "Send it again.",
        "raised_at": NOW,
        "message_id": MESSAGE,
        "message_count": 1,
        "messages": [{
            "id": MESSAGE,
            "title": "NAVAREA IV 418/26",
            "priority": "safety",
            "cause": "not-heard",
        }],
    }]})
}

pub fn resent() -> Value {
    json!({"queued": 1, "refused": []})
}

pub fn alert() -> Value {
    json!({
        "id": "alert-1042",
        "mmsi": MMSI,
        "name": SHIP,
        "lat": 39.4,
        "lon": -59.2,
        "position_at": NOW,
        "nature": "flooding",
        "persons": 14,
    })
}

pub fn alert_receipt() -> Value {
    json!({"incident": INCIDENT, "centre": CENTRE})
}

pub fn ship_message() -> Value {
    json!({"priority": "distress", "text": FLOODING, "incident": INCIDENT})
}

pub fn from_ship() -> Value {
    json!({
        "id": PRIORITY_MESSAGE,
        "incident": INCIDENT,
        "centre": CENTRE,
        "ship": MMSI,
        "ship_name": SHIP,
        "from_ship": true,
        "priority": "distress",
        "text": FLOODING,
        "state": "delivered",
        "sent_at": NOW,
    })
}

pub fn to_ship() -> Value {
    let mut message = from_ship();
    message["from_ship"] = json!(false);
    message["text"] = json!("HOW MANY PERSONS ARE ON BOARD?");
    message["state"] = json!("read");
    message
}

pub fn saying() -> Value {
    json!({"text": FLOODING})
}

pub fn inbox() -> Value {
    json!({
        "version": "5f2c9a417be0d836",
        "messages": [to_ship()],
        "chats": [{
            "incident": INCIDENT,
            "title": SHIP,
            "lines": [{"seq": 1, "at": NOW, "author": SHIP, "text": FLOODING}],
        }],
    })
}

pub fn fix() -> Value {
    json!({"lat": 39.4, "lon": -59.2, "at": NOW, "course": 270.0, "knots": 12.5})
}

pub fn ais_intake() -> Value {
    json!({
        "positions": 1,
        "names": 0,
        "unreadable": 0,
        "reasons": [],
        "alerts": 0,
        "tests": 0,
        "future_times": 0,
        "left_out": [],
    })
}

pub fn nearby_vessels() -> Value {
    json!({"items": [{
        "ship": "999000002",
        "name": "EXAMPLE CARRIER",
        "position": {"lat": 39.6, "lon": -59.2},
        "miles": 12.0,
        "bearing": 0.0,
        "knots": 12.0,
        "minutes_to_scene": 60,
        "fix_age_minutes": 4,
    }]})
}

pub fn air_page() -> Value {
    json!({
        "items": [{
            "at": NOW,
            "network": "inmarsat-c",
            "region": "AOR-W",
            "sequence": 1,
            "header": HEADER,
            "text": text_as_sent(),
        }],
        "next": null,
    })
}

pub fn station_fault() -> Value {
    json!({"fault": {"mishap": "refuse", "step": "login", "times": 1}})
}
