//! Elements, translations, S-124 datasets, exchange sets and CAP.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use aws_lc_rs::signature::{ECDSA_P384_SHA384_ASN1, UnparsedPublicKey};
use base64::prelude::{BASE64_STANDARD, Engine};
use reqwest::Method;
use time::Duration;

use crate::support::*;

const CATALOGUE: &str = "S100_ROOT/CATALOG.XML";

struct Office {
    portal: Portal,
    user: User,
    public: String,
}

impl Office {
    async fn that_publishes(manager: &str) -> Self {
        let portal = Portal::training().await;
        let user = portal.user(manager).await;
        let settings = [("publishes", "yes"), ("producer_code", "xy01")];
        user.save("/office", &settings).await;
        let public = format!("/public/{}", portal.provider_of(manager).await);
        Self {
            portal,
            user,
            public,
        }
    }

    /// A query of its own keeps each from the second's cache.
    fn fresh(&self, name: &str, query: &str) -> String {
        format!("{}/{name}?{query}&n={}", self.public, uuid::Uuid::now_v7())
    }

    async fn document(&self, message: &Value, name: &str) -> Answer {
        let path = self.fresh(&format!("{}/{name}", text(&message["id"])), "");
        self.portal.stranger().page(&path).await
    }

    async fn exchange_set(&self, query: &str) -> BTreeMap<String, String> {
        let request = self
            .user
            .request(Method::GET, &self.fresh("s124.zip", query));
        let answer = request.send().await.unwrap().error_for_status().unwrap();
        let mut zip = zip::ZipArchive::new(Cursor::new(answer.bytes().await.unwrap())).unwrap();
        let mut files = BTreeMap::new();
        for place in 0..zip.len() {
            let mut file = zip.by_index(place).unwrap();
            let mut content = String::new();
            file.read_to_string(&mut content).unwrap();
            let name = String::from_utf8_lossy(file.name_raw()).into_owned();
            files.insert(name, content);
        }
        files
    }

    /// Returns the public key.
    async fn install_signer(&self, ends_in: Duration) -> Vec<u8> {
        let page = self.public.replace("/public", "/admin/providers") + "/signer";
        let admin = self.portal.user("admin").await;
        admin.install_signer(&page, ends_in).await
    }
}

fn datasets(set: &BTreeMap<String, String>) -> Vec<&String> {
    let files = set.iter().filter(|(name, _)| name.ends_with(".GML"));
    files.map(|(_, content)| content).collect()
}

fn signatures(document: &str) -> Vec<&str> {
    let pattern = regex::Regex::new(r#"certificateRef="[^"]*">([^<]+)<"#).unwrap();
    let found = pattern.captures_iter(document);
    found.map(|found| found.get(1).unwrap().as_str()).collect()
}

#[tokio::test]
async fn the_senders_subject_is_stored_and_finds_the_message() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let order = with(warning("CONTAINER ADRIFT."), json!({"subject": 15}));
    assert_eq!(navarea.issue(order).await["subject"], 15);
    navarea.get("/messages?subject=15").await.says("CONTAINER");
    navarea.get("/messages?subject=3").await.lacks("CONTAINER");
}

#[tokio::test]
async fn the_form_shows_what_was_read_and_takes_a_correction() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let words = "GULF OF MAINE.\nCONTAINER ADRIFT.";
    let form = [("text", words), ("locality", "Off the bank")];
    let page = navarea.submit("/compose", &form).await;
    page.says("<dd>Drifting Hazards")
        .says("<dd>GULF OF MAINE<")
        .says("<dd>Off the bank<");
}

#[tokio::test]
async fn a_warning_is_active_only_in_its_daily_hours() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let words = "GUNNERY 2300Z TO 0200Z DAILY 10 THRU 12 MAR.";
    navarea.issue(warning(words)).await;
    let mut seen = Vec::new();
    // At 03:00, then 01:00 and 03:00 on the next day, and 01:00 a week later.
    for hours in [0, 22, 2, 166] {
        portal.advance(hours * HOUR).await;
        let found = navarea.get("/messages?active=true").await;
        seen.push(found.body.contains("GUNNERY"));
    }
    assert_eq!(seen, [false, true, false, false]);
}

#[tokio::test]
async fn a_message_from_before_an_upgrade_is_found_by_its_subject() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("CONTAINER ADRIFT.")).await;
    portal.sql("update messages set elements = null").await;
    eventually("it is read", async || {
        let found = navarea.get("/messages?subject=3").await;
        found.body.contains("CONTAINER")
    })
    .await;
}

#[tokio::test]
async fn only_national_navtex_gets_the_translation_and_one_cancellation_ends_both() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let national = "update gateways set profile = replace(profile, '518', '490')";
    portal.sql(national).await;
    let order = json!({
        "networks": [],
        "translation": {"language": "fra", "text": "Épave à 42-10N 069-20W."},
    });
    let wreck = with(warning("WRECK IN 42-10N 069-20W."), order);
    let wreck = navarea.issue(wreck).await;
    portal.advance(12 * HOUR).await;
    let networks = async |words: &str| {
        let mut air = portal.air().await;
        air.retain(|one| text(&one["text"]).replace('\r', "").contains(words));
        Vec::from_iter(air.iter().map(|one| one["network"] == "navtex"))
    };
    let french = format!("{}\nEPAVE A 42-10N", title(&wreck));
    let heard = networks(&french).await;
    assert!(heard.contains(&true) && !heard.contains(&false));
    let english = networks("WRECK").await;
    assert!(english.contains(&false) && !english.contains(&true));
    navarea.cancel(&wreck, json!({})).await.expect(200);
    portal.advance(24 * HOUR).await;
    assert_eq!(networks(&french).await, heard);
}

#[tokio::test]
async fn a_dataset_keeps_its_bytes() {
    let office = Office::that_publishes("navarea").await;
    let wreck = office.user.issue(warning("WRECK.")).await;
    let first = office.document(&wreck, "s124.gml").await;
    first.says(">124XY01NAVAREA_IV_1_");
    let settings = [("publishes", "yes"), ("producer_code", "ZZ99")];
    office.user.save("/office", &settings).await;
    office.user.cancel(&wreck, json!({})).await.expect(200);
    assert_eq!(office.document(&wreck, "s124.gml").await.body, first.body);
}

#[tokio::test]
async fn what_is_unlisted_or_has_not_started_has_no_dataset() {
    let office = Office::that_publishes("navarea").await;
    let start = office.portal.advance(0).await + Duration::DAY;
    for hidden in [json!({"unlisted": true}), json!({"start_at": iso(start)})] {
        let wreck = office.user.issue(with(warning("WRECK."), hidden)).await;
        office.document(&wreck, "s124.gml").await.expect(404);
    }
    assert!(datasets(&office.exchange_set("").await).is_empty());
}

#[tokio::test]
async fn the_set_is_signed_with_the_installed_key() {
    let office = Office::that_publishes("navarea").await;
    let key = office.install_signer(Duration::days(400)).await;
    office.user.issue(warning("WRECK.")).await;
    let set = office.exchange_set("").await;
    for (content, signed_in) in [
        (datasets(&set)[0], CATALOGUE),
        (&set[CATALOGUE], "S100_ROOT/CATALOG.SIGN"),
    ] {
        let signature = BASE64_STANDARD
            .decode(signatures(&set[signed_in])[0])
            .unwrap();
        let key = UnparsedPublicKey::new(&ECDSA_P384_SHA384_ASN1, &key);
        key.verify(content.as_bytes(), &signature).unwrap();
    }
}

#[tokio::test]
async fn a_fileless_cancellation_repeats_the_first_signature_also_under_a_new_certificate() {
    let office = Office::that_publishes("navarea").await;
    let wreck = office.user.issue(warning("WRECK.")).await;
    let before = office.exchange_set("").await;
    office.install_signer(Duration::days(400)).await;
    office.user.cancel(&wreck, json!({})).await.expect(200);
    let after = office.exchange_set("").await;
    assert!(datasets(&after).is_empty());
    assert!(after[CATALOGUE].contains("<purpose>cancellation<"));
    assert_eq!(
        signatures(&after[CATALOGUE]),
        signatures(&before[CATALOGUE])
    );
}

#[tokio::test]
async fn a_set_since_a_time_has_only_what_changed() {
    let office = Office::that_publishes("navarea").await;
    office.user.issue(warning("OLD WRECK.")).await;
    let since = office.portal.advance(HOUR).await;
    office.user.issue(warning("NEW WRECK.")).await;
    let set = office.exchange_set(&format!("since={}", iso(since))).await;
    assert!(matches!(datasets(&set)[..], [only] if only.contains("NEW WRECK")));
}

#[tokio::test]
async fn an_empty_series_is_published_as_no_warnings() {
    let office = Office::that_publishes("navarea").await;
    let settings = [("publishes", "yes"), ("no_warnings", "send")];
    office.user.save("/office", &settings).await;
    office.portal.advance(8 * HOUR).await;
    let set = office.exchange_set("").await;
    assert!(datasets(&set)[0].contains("NAVAREA No Warning"));
}

#[tokio::test]
async fn doctor_warns_before_the_signing_certificate_ends() {
    let office = Office::that_publishes("navarea").await;
    office.install_signer(Duration::days(10)).await;
    let (_, said) = office.portal.command(&["doctor", "--training"]);
    assert!(
        said.contains("ships will then refuse its exchange sets"),
        "{said}"
    );
}

#[tokio::test]
async fn a_replacement_is_a_cap_update_and_needs_no_cancel() {
    let office = Office::that_publishes("metarea").await;
    let gale = office.user.issue(met_warning("GALE.")).await;
    let order = with(met_warning("STORM."), json!({"replaces": gale["id"]}));
    let storm = office.user.issue(order).await;
    let update = office.document(&storm, "cap.xml").await;
    update.says("<msgType>Update<").says(text(&gale["id"]));
    office.document(&gale, "cancel.xml").await.expect(404);
}

#[tokio::test]
async fn the_feed_announces_a_cap_cancel() {
    let office = Office::that_publishes("metarea").await;
    let gale = office.user.issue(met_warning("GALE.")).await;
    office.user.cancel(&gale, json!({})).await.expect(200);
    let feed = office.user.page(&office.fresh("warnings.atom", "")).await;
    feed.says(&format!("{}/cancel.xml", text(&gale["id"])));
    office
        .document(&gale, "cancel.xml")
        .await
        .says("<msgType>Cancel<");
}
