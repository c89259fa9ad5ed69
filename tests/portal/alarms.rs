//! The one alarm rule, its remedy, and what a receiver's numbers may be used for.

use reqwest::Method;

use crate::support::*;

const MINUTE: i64 = 60;

struct Desk {
    portal: Portal,
    user: User,
}

impl Desk {
    async fn open() -> Self {
        let portal = Portal::training().await;
        let user = portal.user("navarea").await;
        Self { portal, user }
    }

    /// Those that are neither acknowledged nor over.
    async fn ringing(&self) -> Vec<Value> {
        self.portal.advance(0).await;
        let alarms = self.user.get("/alarms").await.expect(200);
        let alarms = alarms["items"].as_array().unwrap().iter();
        alarms
            .filter(|alarm| alarm["cleared_at"].is_null())
            .cloned()
            .collect()
    }

    async fn only_alarm(&self) -> Value {
        let [alarm] = self.ringing().await.try_into().unwrap();
        alarm
    }

    async fn act_on(&self, alarm: &Value, action: &str) -> Answer {
        self.user
            .post(
                &format!("/alarms/{}/{action}", text(&alarm["id"])),
                json!({}),
            )
            .await
    }

    async fn page_of(&self, message: &Value) -> Answer {
        self.user
            .page(&format!("/messages/{}", text(&message["id"])))
            .await
    }

    async fn issue_on_iridium(&self, words: &str) -> Value {
        self.user
            .issue(with(warning(words), json!({"networks": ["iridium"]})))
            .await
    }

    /// Iridium cannot be reached, and so many warnings are past their deadline.
    async fn with_overdue(count: usize) -> (Self, Vec<Value>) {
        let desk = Self::open().await;
        desk.portal.fault("iridium", "drop", "connect", 0).await;
        let mut messages = Vec::new();
        for number in 0..count {
            messages.push(
                desk.issue_on_iridium(&format!("BUOY {number} ADRIFT."))
                    .await,
            );
        }
        desk.portal.advance(16 * MINUTE).await;
        (desk, messages)
    }

    /// The first station accepts so many warnings, and transmits none.
    async fn with_unheard(count: usize) -> (Self, Vec<Value>) {
        let desk = Self::open().await;
        desk.portal.fault("one-stage", "drop", "air", 0).await;
        let mut messages = Vec::new();
        for number in 0..count {
            let order = with(
                warning(&format!("BUOY {number} ADRIFT.")),
                json!({"repetition": "16"}),
            );
            messages.push(desk.user.issue(order).await);
        }
        desk.portal.advance(MINUTE).await;
        desk.portal.advance(20 * MINUTE).await;
        (desk, messages)
    }

    /// A station that cannot be asked has taken a warning, and its answer was lost.
    async fn with_unconfirmed() -> (Self, Value) {
        let desk = Self::open().await;
        let receiver = [
            ("name", "Hawaii"),
            ("network", "inmarsat-c"),
            ("region", "POR"),
            ("position", "21N 158W"),
        ];
        desk.user
            .submit("/monitor/receivers", &receiver)
            .await
            .expect(303);
        desk.portal.fault("two-stage", "drop", "answer", 1).await;
        let message = desk.issue_in_the_pacific("TIMBER RAFT ADRIFT.").await;
        (desk, message)
    }

    async fn issue_in_the_pacific(&self, words: &str) -> Value {
        let pacific = json!({
            "repetition": "16",
            "area": {"type": "navarea", "number": 12},
            "series": "NAVAREA XII",
        });
        let message = self.user.issue(with(warning(words), pacific)).await;
        self.portal.advance(MINUTE).await;
        message
    }

    async fn reference_at_the_station(&self, message: &Value) -> String {
        let air = self.portal.air().await;
        air.iter()
            .find(|sent| sent["text"] == message["text"])
            .unwrap()["sequence"]
            .to_string()
    }

    async fn hear(&self, message: &Value, number: &str, stamp: &str) {
        let log = format!(
            "LES 902 - MSG {number} - NAV/METAREA Safety Call to Area: 12 - PosOK\n{stamp}\n{}\n",
            text(&message["text"])
        );
        let request = self
            .user
            .request(Method::POST, "/api/v1/receivers/Hawaii/log")
            .body(log);
        assert_eq!(Answer::to(request).await.expect(200)["ours"], 1);
    }

    async fn state_once_cancelled(&self, message: &Value) -> Value {
        self.user.cancel(message, json!({})).await.expect(200);
        self.portal.advance(10 * MINUTE).await;
        self.user.reload(message).await["state"].clone()
    }

    async fn still_repeats(&self, words: &str) -> bool {
        let before = self.portal.heard(words).await.len();
        self.portal.advance(13 * HOUR).await;
        self.portal.heard(words).await.len() > before
    }
}

#[tokio::test]
async fn a_dead_gateway_and_its_overdue_messages_are_one_alarm() {
    let (desk, messages) = Desk::with_overdue(5).await;
    let alarm = desk.only_alarm().await;
    assert_eq!(alarm["kind"], "gateway-down");
    assert_eq!(alarm["message_count"], 5);
    assert_eq!(alarm["message_id"], messages[0]["id"]);
    assert!(
        text(&alarm["detail"]).contains("5 messages not sent in time"),
        "{alarm}"
    );
}

#[tokio::test]
async fn the_alarm_and_the_mark_clear_when_the_messages_go_out() {
    let (desk, messages) = Desk::with_overdue(2).await;
    desk.portal.fault("iridium", "", "", 0).await;
    desk.portal.advance(HOUR).await;
    assert_eq!(desk.ringing().await, Vec::<Value>::new());
    assert_eq!(desk.user.reload(&messages[0]).await["in_trouble"], false);
}

#[tokio::test]
async fn an_acknowledged_alarm_rings_again_only_for_a_further_message() {
    let (desk, _) = Desk::with_overdue(1).await;
    let alarm = desk.only_alarm().await;
    desk.act_on(&alarm, "acknowledge").await.expect(200);
    desk.portal.advance(HOUR).await;
    assert_eq!(desk.ringing().await, Vec::<Value>::new());

    desk.issue_on_iridium("LIGHT UNLIT.").await;
    desk.portal.advance(16 * MINUTE).await;
    let again = desk.only_alarm().await;
    assert_eq!(again["id"], alarm["id"]);
    assert_eq!(again["message_count"], 2);
}

#[tokio::test]
async fn a_further_urgent_message_comes_first_and_is_sent_out_again() {
    let (desk, _) = Desk::with_overdue(1).await;
    desk.act_on(&desk.only_alarm().await, "acknowledge")
        .await
        .expect(200);
    let sent_at = "select send_at::text from alarms where message_id is not null";
    eventually("it has gone out", async || {
        desk.portal
            .sql("select count(*)::text from alarms where unsent <> '{}'")
            .await
            == "0"
    })
    .await;
    let first_sending = desk.portal.sql(sent_at).await;

    let order = with(
        warning("MINE ADRIFT."),
        json!({"networks": ["iridium"], "priority": "urgency"}),
    );
    let urgent = desk.user.issue(order).await;
    desk.portal.advance(6 * MINUTE).await;
    assert_eq!(desk.only_alarm().await["message_id"], urgent["id"]);
    assert_ne!(desk.portal.sql(sent_at).await, first_sending);
}

#[tokio::test]
async fn a_message_stays_marked_after_its_alarm_is_acknowledged() {
    let (desk, messages) = Desk::with_overdue(1).await;
    desk.act_on(&desk.only_alarm().await, "acknowledge")
        .await
        .expect(200);
    let found = desk.user.get("/messages?show=trouble").await.expect(200);
    assert_eq!(found["items"][0]["id"], messages[0]["id"]);
    assert_eq!(
        found["items"][0]["broadcasts"][0]["trouble"]["cause"],
        "not-sent"
    );
    desk.page_of(&messages[0])
        .await
        .says("In trouble: not sent in time");
    desk.user
        .page("/")
        .await
        .says("In trouble: not sent in time");
}

#[tokio::test]
async fn an_alarm_that_was_raised_for_one_broadcast_clears() {
    let desk = Desk::open().await;
    let provider = desk.portal.provider_of("navarea").await;
    let insert = format!(
        "insert into alarms (provider_id, kind, subject, detail, raised_at)
         select '{provider}', kind, gen_random_uuid(), '', now()
         from unnest('{{failed,unconfirmed,not-heard,corrupted}}'::text[]) kind"
    );
    desk.portal.sql(&insert).await;
    assert_eq!(desk.ringing().await, Vec::<Value>::new());
}

#[tokio::test]
async fn a_silent_station_rings_once_and_its_messages_are_not_green() {
    let (desk, messages) = Desk::with_unheard(4).await;
    let alarm = desk.only_alarm().await;
    assert_eq!(alarm["kind"], "not-heard");
    assert_eq!(alarm["message_count"], 4);
    desk.page_of(&messages[0])
        .await
        .says("In trouble: not heard")
        .lacks("tag on-air")
        .lacks("tag heard");
    desk.user.page("/messages").await.lacks("tag on-air");
}

#[tokio::test]
async fn a_message_that_is_heard_after_all_is_out_of_trouble() {
    let (desk, messages) = Desk::with_unheard(1).await;
    let path = "/api/v1/receivers/Simulated AOR-W receiver/log";
    let saved_file = desk
        .user
        .request(Method::POST, path)
        .body(text(&messages[0]["text"]).to_owned());
    Answer::to(saved_file).await.expect(200);
    assert_eq!(desk.user.reload(&messages[0]).await["in_trouble"], false);
    assert_eq!(desk.ringing().await, Vec::<Value>::new());
}

#[tokio::test]
async fn one_press_sends_them_all_through_the_next_gateway_under_their_numbers() {
    let (desk, messages) = Desk::with_unheard(2).await;
    let alarm = desk.only_alarm().await;
    assert_eq!(alarm["resend"], "Send through Simulated LES Bravo");
    assert_eq!(
        desk.act_on(&alarm, "resend").await.expect(200)["refused"],
        json!([])
    );
    desk.portal.advance(20 * MINUTE).await;

    let air = desk.portal.air().await;
    for message in &messages {
        assert!(
            air.iter()
                .any(|sent| sent["text"] == message["text"] && sent["station"] == "902"),
            "{air:?}"
        );
        assert_eq!(desk.user.reload(message).await["in_trouble"], false);
    }
    assert_eq!(desk.ringing().await, Vec::<Value>::new());
}

#[tokio::test]
async fn a_copy_that_cannot_be_stopped_is_not_offered_for_sending() {
    let desk = Desk::open().await;
    let message = desk
        .user
        .issue(with(warning("BUOY ADRIFT."), json!({"repetition": "16"})))
        .await;
    desk.portal.advance(MINUTE).await;
    desk.portal.fault("one-stage", "drop", "connect", 0).await;
    desk.user.cancel(&message, json!({})).await.expect(200);
    desk.portal.advance(16 * MINUTE).await;

    let alarm = desk.only_alarm().await;
    assert_eq!(alarm["messages"][0]["cause"], "not-stopped");
    assert_eq!(alarm["resend"], Value::Null);
    desk.act_on(&alarm, "resend").await.expect(409);
}

#[tokio::test]
async fn the_alarm_shows_the_telephone_number_which_a_form_without_it_keeps() {
    let (desk, _) = Desk::with_overdue(1).await;
    let admin = desk.portal.user("admin").await;
    let of_iridium =
        |column| format!("select {column}::text from gateways where address = 'simulator:iridium'");
    let path = format!(
        "/admin/gateways/{}",
        desk.portal.sql(&of_iridium("id")).await
    );
    let profile = desk.portal.sql(&of_iridium("profile")).await;
    let form = [
        ("name", "Iridium"),
        ("profile", &profile),
        ("address", "simulator:iridium"),
        ("enabled", "yes"),
    ];
    let save = async |more: &[(&str, &str)]| admin.submit(&path, &[&form, more].concat()).await;

    save(&[("telephone", "ask Maria")])
        .await
        .says("Use no letters");
    save(&[("telephone", "+44 (0)20 7946 0000")])
        .await
        .expect(303);
    save(&[]).await.expect(303);
    desk.user
        .page("/alarms")
        .await
        .says(r#"href="tel:+442079460000""#);
}

#[tokio::test]
async fn the_stamp_line_gives_the_reference_that_stops_an_unconfirmed_broadcast() {
    let (desk, message) = Desk::with_unconfirmed().await;
    let reference = desk.reference_at_the_station(&message).await;
    desk.hear(
        &message,
        "777",
        &format!("EXAMPLE CSAT 400000000 10-MAR-2026 03:00:00 {reference}"),
    )
    .await;
    assert_eq!(desk.state_once_cancelled(&message).await, "cancelled");
    assert!(!desk.still_repeats("TIMBER").await);
}

#[tokio::test]
async fn a_receivers_number_alone_is_noted_and_cancels_nothing() {
    let (desk, message) = Desk::with_unconfirmed().await;
    desk.hear(&message, "777", "").await;
    desk.page_of(&message).await.says("heard it as message 777");
    assert_ne!(desk.state_once_cancelled(&message).await, "cancelled");
}

#[tokio::test]
async fn a_receivers_number_never_stops_another_message() {
    let (desk, message) = Desk::with_unconfirmed().await;
    let other = desk.issue_in_the_pacific("TIMBER PIER LIGHT UNLIT.").await;
    let reference = desk.reference_at_the_station(&other).await;
    desk.hear(&other, &reference, "").await;
    desk.hear(&message, &reference, "").await;
    assert_ne!(desk.state_once_cancelled(&message).await, "cancelled");
    assert!(desk.still_repeats("PIER").await);
}
