//! The form: one press, its own saves, unfilled fields, drawing, and what is in force nearby.

use crate::support::*;

const BUOY: &str = "GULF OF MAINE.\nBUOY ADRIFT IN 43-10.00N 069-20.00W.";

/// An open form, with the hidden fields that its page gave it.
struct Form {
    user: User,
    hidden: Vec<(&'static str, String)>,
}

impl Form {
    async fn open(user: &User, path: &str) -> Self {
        let page = user.page(path).await;
        let names = ["draft", "draft_editor", "draft_seen", "once"];
        let value = |name| page.find(&format!(r#"name="{name}" value="([^"]*)""#));
        Self {
            user: user.clone(),
            hidden: names.map(|name| (name, value(name))).into(),
        }
    }

    fn draft(&self) -> String {
        format!("/drafts/{}", self.hidden[0].1)
    }

    async fn post(&self, path: &str, typed: &[(&str, &str)]) -> Answer {
        let usual = [
            ("kind", "navigational-warning"),
            ("offered_for", "navigational-warning"),
            ("number", "4"),
            ("offered_area", "4"),
            ("series", "NAVAREA IV"),
        ];
        let mut fields = std::collections::BTreeMap::from(usual);
        fields.extend(self.hidden.iter().map(|(name, value)| (*name, &**value)));
        fields.extend(typed.iter().copied());
        self.user.submit(path, &Vec::from_iter(fields)).await
    }

    async fn saves_itself(&self, change: u32, words: &str) -> Answer {
        let change = change.to_string();
        let typed = [("draft_change", change.as_str()), ("text", words)];
        self.post("/compose/save", &typed).await
    }

    async fn send(&self, words: &str) -> Answer {
        self.post("/compose/now", &[("text", words)]).await
    }
}

async fn new_form() -> (Portal, Form) {
    let portal = Portal::training().await;
    let form = Form::open(&portal.user("navarea").await, "/compose").await;
    (portal, form)
}

async fn drafts(portal: &Portal) -> String {
    let texts = "select coalesce(string_agg(fields->>'text', '|' order by fields->>'text'), '-')
                 from drafts";
    portal.sql(texts).await
}

async fn messages(portal: &Portal) -> String {
    portal.sql("select count(*) from messages").await
}

#[tokio::test]
async fn the_usual_warning_goes_once_with_one_press_or_two() {
    let (portal, form) = new_form().await;
    let (first, second) = tokio::join!(form.send(BUOY), form.send(BUOY));
    assert!(first.location().starts_with("/messages/"));
    assert_eq!(first.location(), second.location());
    assert_eq!(messages(&portal).await, "1");
}

#[tokio::test]
async fn an_unusual_message_is_shown_for_confirmation_first() {
    let (portal, form) = new_form().await;
    let old = form.user.issue(warning("LIGHT UNLIT.")).await;
    let cancelling = format!("CANCEL {} AND THIS MSG.", title(&old));
    for unusual in [
        ("text", "WRECK IN 43-10.00S 069-20.00E."),
        ("text", &cancelling),
        ("priority", "urgency"),
        ("offered_for", "piracy-attack"),
    ] {
        let answer = form.post("/compose/now", &[("text", BUOY), unusual]).await;
        answer.says("<h1>Confirm").expect(200);
    }
    assert_eq!(messages(&portal).await, "1");
}

#[tokio::test]
async fn the_other_choices_open_when_an_error_is_among_them() {
    let (_portal, form) = new_form().await;
    let open = r#"class="options" open"#;
    form.send("").await.lacks(open).expect(422);
    let typed = [("text", BUOY), ("cancel_at", "soon")];
    let refused = form.post("/compose/now", &typed).await;
    refused.says(open).says("<span>Ends soon</span>");
}

#[tokio::test]
async fn many_saves_make_one_draft_with_the_latest_change() {
    let (portal, form) = new_form().await;
    tokio::join!(form.saves_itself(1, "B"), form.saves_itself(3, "BUOY"));
    form.saves_itself(2, "BU").await.says("Draft saved at");
    assert_eq!(drafts(&portal).await, "BUOY");
}

#[tokio::test]
async fn a_late_save_does_not_bring_a_sent_draft_back() {
    let (portal, form) = new_form().await;
    form.saves_itself(1, "BUOY").await.expect(200);
    let (sent, _) = tokio::join!(form.send(BUOY), form.saves_itself(2, BUOY));
    sent.expect(303);
    form.saves_itself(3, BUOY).await.expect(409);
    assert_eq!(drafts(&portal).await, "-");
    let restore = format!("{}/restore", form.draft());
    form.user.submit(&restore, &[]).await.expect(404);
}

#[tokio::test]
async fn a_first_save_that_comes_after_sending_makes_no_draft() {
    let (portal, form) = new_form().await;
    form.send(BUOY).await.expect(303);
    form.saves_itself(1, BUOY).await.expect(409);
    assert_eq!(drafts(&portal).await, "-");
}

#[tokio::test]
async fn a_late_save_does_not_bring_a_discarded_draft_back() {
    let (portal, form) = new_form().await;
    form.saves_itself(1, "BUOY").await.expect(200);
    let discard = format!("{}/discard", form.draft());
    form.user.save(&discard, &[]).await;
    form.saves_itself(2, BUOY).await.expect(409);
    assert_eq!(drafts(&portal).await, "-");
}

#[tokio::test]
async fn the_button_saves_even_when_the_draft_was_discarded_elsewhere() {
    let (portal, form) = new_form().await;
    form.saves_itself(1, "BUOY").await.expect(200);
    let discard = format!("{}/discard", form.draft());
    form.user.save(&discard, &[]).await;
    form.post("/drafts", &[("text", "KEPT")]).await.expect(303);
    assert_eq!(drafts(&portal).await, "KEPT");
}

#[tokio::test]
async fn undoing_a_discard_gives_back_the_last_words() {
    let (portal, form) = new_form().await;
    form.saves_itself(1, "BUOY").await.expect(200);
    let typed = [("text", "BUOY ADRIFT")];
    form.post("/compose/discard", &typed).await.expect(303);
    let list = form.user.page("/drafts").await;
    let restore = list.find("/drafts/[0-9a-f-]+/restore");
    form.user.save(&restore, &[]).await;
    assert_eq!(drafts(&portal).await, "BUOY ADRIFT");
}

#[tokio::test]
async fn another_provider_can_neither_see_nor_restore_a_discarded_draft() {
    let (portal, form) = new_form().await;
    form.post("/compose/discard", &[("text", "PRIVATE")]).await;
    let other = portal.user("metarea").await;
    other.page("/drafts").await.lacks("PRIVATE");
    let restore = format!("{}/restore", form.draft());
    other.submit(&restore, &[]).await.expect(404);
}

#[tokio::test]
async fn a_save_never_changes_what_waits_for_approval() {
    let (portal, mut form) = new_form().await;
    form.user.save("/office", &[("approval", "people")]).await;
    form.send(BUOY).await.expect(303);
    form.hidden[0].1 = portal.sql("select id from drafts").await;
    form.saves_itself(1, "CHANGED").await.expect(409);
    assert_eq!(drafts(&portal).await, BUOY);
}

#[tokio::test]
async fn two_people_in_one_draft_both_keep_their_text() {
    let (portal, first) = new_form().await;
    first.saves_itself(1, "BUOY").await.expect(200);
    let second = Form::open(&first.user, &first.draft()).await;
    second.saves_itself(1, "BUOY ADRIFT").await.expect(200);
    first
        .saves_itself(2, "BUOY UN")
        .await
        .says("separate draft");
    first.saves_itself(3, "BUOY UNLIT").await.expect(200);
    assert_eq!(drafts(&portal).await, "BUOY ADRIFT|BUOY UNLIT");
}

/// Two windows on one saved draft.
async fn two_windows() -> (Portal, Form, Form) {
    let (portal, first) = new_form().await;
    first.saves_itself(1, BUOY).await;
    let path = first.draft().replace("/drafts/", "/compose/");
    let second = Form::open(&first.user, &path).await;
    (portal, first, second)
}

#[tokio::test]
async fn a_draft_that_another_window_has_corrected_needs_confirmation() {
    let (portal, first, second) = two_windows().await;
    second.saves_itself(1, "CORRECTED.").await;
    first.send(BUOY).await.says("changed in another window");
    assert_eq!(messages(&portal).await, "0");
}

#[tokio::test]
async fn sending_the_older_text_keeps_the_correction() {
    let (portal, first, second) = two_windows().await;
    second.saves_itself(1, "CORRECTED.").await;
    let confirmed = [
        ("text", BUOY),
        ("advice", "draft-changed"),
        ("acknowledged", "yes"),
    ];
    first.post("/compose/send", &confirmed).await.expect(303);
    assert_eq!(drafts(&portal).await, "CORRECTED.");
}

#[tokio::test]
async fn a_draft_that_another_window_has_sent_needs_confirmation() {
    let (portal, first, second) = two_windows().await;
    first.send(BUOY).await.expect(303);
    let moved = BUOY.replace("43-10", "43-20");
    second.send(&moved).await.says("already sent or discarded");
    assert_eq!(messages(&portal).await, "1");
}

#[tokio::test]
async fn the_form_does_not_send_an_unfilled_field() {
    let (portal, form) = new_form().await;
    let typed = [
        ("text", "BUOY {POSITION} ADRIFT."),
        ("acknowledged", "yes"),
        ("advice", "unfilled-field"),
    ];
    for path in ["/compose/review", "/compose/send", "/compose/now"] {
        let answer = form.post(path, &typed).await;
        answer
            .says("<b>Error:</b> {POSITION} is not filled in")
            .expect(422);
    }
    assert_eq!(messages(&portal).await, "0");
}

#[tokio::test]
async fn distress_goes_with_an_unfilled_field() {
    let portal = Portal::training().await;
    let relay = [
        ("kind", "distress-relay"),
        ("shape", "circle"),
        ("centre", "39N 59W"),
        ("radius_nm", "200"),
        ("once", "click"),
        ("text", "MAYDAY RELAY. {VESSEL} SINKING IN 39-00N 059-00W."),
    ];
    portal.user("rcc").await.save("/compose/send", &relay).await;
    assert_eq!(messages(&portal).await, "1");
}

#[tokio::test]
async fn the_api_only_advises_on_an_unfilled_field() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let issued = navarea.issue(warning("BUOY {POSITION} ADRIFT.")).await;
    assert_eq!(each(&issued["problems"], "code"), ["unfilled-field"]);
}

#[tokio::test]
async fn a_forecast_template_takes_many_lines_up_to_the_limit() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    let list = metarea.page("/templates").await;
    let template = list.find(r#"(/templates/\d+)">Forecast<"#);
    let page = metarea.page(&template).await;
    page.find(r#"<textarea rows="14"[^>]* name="FORECAST""#);

    let line = "GEORGES BANK: SW 5 TO 7. ROUGH.\n";
    let long = line.repeat(500);
    let form = metarea.submit(&template, &[("FORECAST", &long)]).await;
    form.says(long.trim()).lacks("ROUGH..");
    let too_long = line.repeat(2100);
    let refused = metarea.submit(&template, &[("FORECAST", &too_long)]).await;
    refused.says("the limit is 64000").says(&too_long);
}

#[tokio::test]
async fn a_drawn_shape_that_cannot_be_written_is_refused_in_words() {
    let (_portal, form) = new_form().await;
    for (points, why) in [
        ("10 20 10", "a latitude and a longitude"),
        ("10 20 NaN 20", "outside the chart"),
        ("10 20 10 20", "too close together"),
    ] {
        let drawn = [
            ("tool", "line"),
            ("points", points),
            ("miles_per_pixel", "1"),
            ("start", "7"),
            ("end", "3"),
        ];
        let answer = form.post("/compose/shape", &drawn).await;
        answer.says(why).expect(422);
    }
}

#[tokio::test]
async fn only_what_is_in_force_and_near_is_listed() {
    let (_portal, form) = new_form().await;
    let navarea = &form.user;
    let near = navarea.issue(warning("WRECK IN 43-20N 069-00W.")).await;
    navarea.issue(warning("SHOAL IN 36-00N 070-00W.")).await;
    let gone = navarea.issue(warning("MINE IN 43-15N 069-10W.")).await;
    navarea.cancel(&gone, json!({})).await.expect(200);
    form.post("/compose", &[("text", BUOY)])
        .await
        .says(&message_page(&near))
        .lacks("SHOAL")
        .lacks("MINE IN");
}

#[tokio::test]
async fn another_providers_warning_is_listed_only_if_it_is_published() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let rcc = portal.user("rcc").await;
    let nearby = "/compose/nearby?within=43,-69,43,-69";
    navarea.issue(warning("WRECK IN 43-20N 069-00W.")).await;
    rcc.page(nearby).await.lacks("WRECK").expect(200);

    navarea.save("/office", &[("publishes", "yes")]).await;
    navarea.issue(warning("MINE IN 43-10N 069-00W.")).await;
    let unlisted = json!({"unlisted": true});
    let secret = with(warning("FIRING IN 43-00N 069-10W."), unlisted);
    navarea.issue(secret).await;
    let list = rcc.page(nearby).await;
    let link = list.says("MINE").lacks("FIRING").find("/public/[^\"&]+");
    rcc.page(&link).await.expect(200);
}
