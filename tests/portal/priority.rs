//! Priority messages from a live portal through simulated stations.

use std::net::Ipv4Addr;

use nix::sys::signal::Signal;
use simulator::{Fault, Mishap, Simulator, Step};

use crate::support::*;

const MMSI: &str = "234000001";
const MOBILE: &str = "423400101";
const SLOW: &str = "423400197";
const LOGGED_OUT: &str = "423400199";
const TT6000: &str = include_str!("../../profiles/tt6000.toml");

/// A centre with two stations on its route, and an incident in the distress phase.
struct Watch {
    portal: Portal,
    first: Simulator,
    second: Simulator,
    centre: User,
    network: User,
    incident: String,
}

async fn station() -> Simulator {
    let simulator = Simulator::new(time::OffsetDateTime::now_utc, None).unwrap();
    let socket = (Ipv4Addr::LOCALHOST, 0).into();
    simulator.listen_as("tt6000", socket).await.unwrap();
    simulator
}

fn set_fault(station: &Simulator, mishap: Mishap, step: Step, times: Option<u32>) {
    let fault = Fault {
        mishap,
        step,
        times,
    };
    station.set_fault("tt6000", Some(fault));
}

impl Watch {
    async fn over(mobile: &str) -> Self {
        let portal = Portal::start(&[]);
        let first = station().await;
        let second = station().await;
        let gateways = [
            ("North", TT6000.into(), first.address_of("tt6000").unwrap()),
            ("South", TT6000.into(), second.address_of("tt6000").unwrap()),
        ];
        let (admin, _) = portal.open_office(&gateways).await;
        let centre = portal
            .enrol(&admin, "Centre", "rcc", &["North", "South"])
            .await;
        let alert = [("mmsi", MMSI), ("mobile", mobile), ("once", "1")];
        let incident = centre.submit("/rescue/alerts", &alert).await.location();
        Self {
            network: admin.machine("network", "network").await,
            portal,
            first,
            second,
            centre,
            incident,
        }
    }

    async fn write(&self, text: &str) -> Answer {
        let message = [("ship", MMSI), ("text", text), ("once", text)];
        let path = format!("{}/message", self.incident);
        self.centre.submit(&path, &message).await
    }

    async fn page(&self) -> Answer {
        self.centre.page(&self.incident).await
    }

    async fn reaches(&self, stage: &str) {
        let query = "select stage from priority_deliveries";
        eventually(stage, async || self.portal.sql(query).await == stage).await;
    }

    async fn inbox(&self) -> Vec<Value> {
        let inbox = self.network.get(&format!("/ships/{MMSI}/inbox")).await;
        inbox.expect(200)["messages"].as_array().unwrap().clone()
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_ship_named_by_mmsi_gets_one_copy_at_its_mobile_number() {
    let watch = Watch::over(MOBILE).await;
    watch
        .write("Help is coming.\n.Stay aboard.")
        .await
        .expect(303);
    watch
        .write("Help is coming.\n.Stay aboard.")
        .await
        .expect(303);
    watch.reaches("delivered").await;
    let [message] = &watch.first.ship_messages()[..] else {
        panic!("not one message");
    };
    assert_eq!(message.mobile, MOBILE);
    assert_eq!(message.text, "HELP IS COMING.\n .STAY ABOARD.\nNNNN");
    assert!(message.is_distress);
    watch.page().await.says("North delivered message");
    assert_eq!(watch.inbox().await[0]["state"], "delivered");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_next_station_takes_it_when_one_is_down() {
    let watch = Watch::over(MOBILE).await;
    set_fault(&watch.first, Mishap::Drop, Step::Connect, None);
    watch.write("HELP").await.expect(303);
    watch.reaches("delivered").await;
    assert_eq!(watch.second.ship_messages().len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_refused_message_can_be_sent_again_to_the_corrected_number() {
    let watch = Watch::over(LOGGED_OUT).await;
    watch.write("HELP").await.expect(303);
    watch.reaches("declined").await;
    let page = watch.page().await;
    page.says("423400199: Logged out.")
        .says("Ask the ship to log in");
    let correct = format!("update incidents set casualty['mobile'] = '\"{MOBILE}\"'");
    watch.portal.sql(&correct).await;
    let again = page.find("/rescue/messages/[\\w-]+/again");
    watch.centre.submit(&again, &[]).await.expect(303);
    watch.centre.submit(&again, &[]).await.expect(303);
    watch.reaches("delivered").await;
    assert_eq!(watch.first.ship_messages().len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn what_a_station_holds_after_a_lost_answer_goes_no_second_way() {
    let watch = Watch::over(SLOW).await;
    set_fault(&watch.first, Mishap::Drop, Step::Answer, Some(1));
    watch.write("HELP").await.expect(303);
    watch.reaches("pending").await;
    assert_eq!(watch.first.held_texts().len(), 1);
    assert_eq!(watch.second.held_texts().len(), 0);
    assert_eq!(watch.inbox().await.len(), 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_lost_answer_that_cannot_be_settled_is_called_not_known() {
    let watch = Watch::over(MOBILE).await;
    set_fault(&watch.first, Mishap::Drop, Step::Answer, Some(1));
    watch.write("HELP").await.expect(303);
    watch.reaches("unconfirmed").await;
    watch
        .page()
        .await
        .says("It is not known whether the ship has it");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_node_killed_while_sending_does_not_send_again() {
    let mut watch = Watch::over(SLOW).await;
    set_fault(&watch.first, Mishap::Stall, Step::Answer, Some(1));
    watch.write("HELP").await.expect(303);
    eventually("stored", async || !watch.first.held_texts().is_empty()).await;
    watch.portal.restart(Signal::SIGKILL);
    watch.reaches("pending").await;
    assert_eq!(watch.first.held_texts().len(), 1);
    assert_eq!(watch.second.held_texts().len(), 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn distress_passes_a_stalled_routine_message() {
    let watch = Watch::over(SLOW).await;
    set_fault(&watch.first, Mishap::Stall, Step::Answer, Some(1));
    let routine = [("ship", SLOW), ("priority", "safety"), ("text", "ROUTINE")];
    watch
        .centre
        .submit("/rescue/messages", &routine)
        .await
        .expect(303);
    eventually("stored", async || !watch.first.held_texts().is_empty()).await;
    watch.write("HELP").await.expect(303);
    eventually("passed", async || watch.first.held_texts().len() == 2).await;
    let routine = "select stage from priority_deliveries where not is_distress";
    assert_eq!(watch.portal.sql(routine).await, "sending");
}

#[tokio::test(flavor = "multi_thread")]
async fn with_only_an_mmsi_it_waits_for_a_network() {
    let watch = Watch::over("").await;
    watch.write("HELP").await.expect(303);
    watch
        .page()
        .await
        .says("It waits for a network to collect it");
    assert_eq!(watch.inbox().await[0]["state"], "sent");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_text_that_no_station_can_carry_is_refused_and_kept() {
    let watch = Watch::over(MOBILE).await;
    let refusal = watch.write("Помощь").await;
    refusal.says("ships cannot print").says("Помощь");
}

#[tokio::test(flavor = "multi_thread")]
async fn after_a_restore_a_queued_message_waits_for_an_officer() {
    let watch = Watch::over(MOBILE).await;
    for station in [&watch.first, &watch.second] {
        set_fault(station, Mishap::Drop, Step::Connect, None);
    }
    watch.write("HELP").await.expect(303);
    let hold = "insert into restore_holds (provider_id) select id from providers";
    watch.portal.sql(hold).await;
    watch
        .page()
        .await
        .says("restored from a backup")
        .says("Send it again");
}

/// One message that nobody has had yet, and then 120 newer ones of the same sort.
async fn bury(watch: &Watch, from_ship: bool) {
    let messages = format!(
        "insert into priority_messages
             (id, centre_id, incident_id, ship, from_ship, priority, text, sent_at)
         select lpad(n::text, 32, '0')::uuid, centre_id, id, '{MMSI}', {from_ship}, 'safety',
                case when n = 1 then 'THE OLDEST' else 'A LATER ONE' end, now()
         from incidents, generate_series(1, 121) n"
    );
    watch.portal.sql(&messages).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hundred_newer_messages_do_not_hide_an_unread_one_from_the_centre() {
    let watch = Watch::over(MOBILE).await;
    bury(&watch, true).await;
    watch.page().await.says("THE OLDEST");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hundred_newer_messages_do_not_keep_an_undelivered_one_from_the_ship() {
    let watch = Watch::over(MOBILE).await;
    bury(&watch, false).await;
    assert_eq!(watch.inbox().await.len(), 121);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hundred_newer_messages_do_not_hide_an_undelivered_one_from_the_centre() {
    let watch = Watch::over(MOBILE).await;
    bury(&watch, false).await;
    watch.page().await.says("THE OLDEST");
}

#[tokio::test(flavor = "multi_thread")]
async fn an_undelivered_message_leaves_the_centres_list_after_thirty_days() {
    let watch = Watch::over(MOBILE).await;
    bury(&watch, false).await;
    let age = "update priority_messages set sent_at = now() - interval '31 days'";
    watch.portal.sql(age).await;
    let list = watch.centre.page("/rescue").await;
    list.says("A LATER ONE").lacks("THE OLDEST");
}
