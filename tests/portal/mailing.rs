//! Warnings by e-mail.

use tokio::net::TcpListener;

use crate::support::*;

async fn office_with_a_list(smtp: &str, subjects: &str) -> (Portal, User) {
    let portal = Portal::start(&["--smtp-url", smtp, "--mail-from", "allships@example.org"]);
    let (_, profile) = gateway::SHIPPED[0];
    let station = ("Station", profile.into(), "tcp://127.0.0.1:1".into());
    let (_, office) = portal.open_office(&[station]).await;
    let list = [
        ("name", "Ports"),
        ("addresses", "port@example.org"),
        ("subjects", subjects),
    ];
    let page = format!("/mailing-lists/{}", uuid::Uuid::now_v7());
    office.save(&page, &list).await;
    (portal, office)
}

#[tokio::test]
async fn a_list_gets_the_warnings_of_its_subjects_and_their_cancellations() {
    let (smtp, mut mails) = mail_server().await;
    let (_portal, office) = office_with_a_list(&smtp, "10").await;
    office.issue(warning("CONTAINER ADRIFT.")).await;
    let wreck = office.issue(warning("DANGEROUS WRECK.")).await;
    let mail = mails.recv().await.unwrap();
    assert!(mail.contains("DANGEROUS WRECK."), "{mail}");
    let cancellation = format!("CANCEL {} AND THIS MSG.", title(&wreck));
    office.issue(warning(&cancellation)).await;
    let mail = mails.recv().await.unwrap();
    assert!(mail.contains(&cancellation), "{mail}");
}

#[tokio::test]
async fn a_list_is_told_of_a_cancellation_by_hand() {
    let (smtp, mut mails) = mail_server().await;
    let (_portal, office) = office_with_a_list(&smtp, "").await;
    let wreck = office.issue(warning("DANGEROUS WRECK.")).await;
    mails.recv().await.unwrap();
    office.cancel(&wreck, json!({})).await.expect(200);
    let mail = mails.recv().await.unwrap();
    assert!(mail.contains("Subject: Cancelled: NAVAREA IV 1/"), "{mail}");
}

#[tokio::test]
async fn a_neighbour_gets_a_passed_warning_and_its_cancellation() {
    let (smtp, mut mails) = mail_server().await;
    let (_portal, office) = office_with_a_list(&smtp, "7").await;
    let wreck = office.issue(warning("DANGEROUS WRECK.")).await;
    let form = [
        ("message", text(&wreck["id"])),
        ("address", "next@example.org"),
    ];
    office.save("/pass/mail", &form).await;
    let mail = mails.recv().await.unwrap();
    assert!(mail.contains("To: next@example.org"), "{mail}");
    office.cancel(&wreck, json!({})).await.expect(200);
    let mail = mails.recv().await.unwrap();
    assert!(
        mail.contains("To: next@example.org\nSubject: Cancelled"),
        "{mail}"
    );
}

#[tokio::test]
async fn issuing_goes_on_while_the_mail_server_is_silent() {
    let server = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let smtp = format!("smtp://{}", server.local_addr().unwrap());
    let (portal, office) = office_with_a_list(&smtp, "").await;
    office.issue(warning("DANGEROUS WRECK.")).await;
    let _unanswered = server.accept().await.unwrap();
    office.issue(warning("MINE ADRIFT.")).await;
    let under_way = "select count(*) from letters where attempts = 1 and fault is null";
    assert_eq!(portal.sql(under_way).await, "1");
}

#[tokio::test]
async fn a_letter_that_does_not_go_is_shown_to_the_manager() {
    let (_portal, office) = office_with_a_list("smtp://127.0.0.1:1", "").await;
    office.issue(warning("DANGEROUS WRECK.")).await;
    eventually("the fault is shown", async || {
        let page = office.page("/mailing-lists").await;
        page.body.contains("The mail server failed")
    })
    .await;
}

#[tokio::test]
async fn a_list_is_told_of_a_cancellation_by_an_unlisted_message() {
    let (smtp, mut mails) = mail_server().await;
    let (_portal, office) = office_with_a_list(&smtp, "").await;
    let wreck = office.issue(warning("DANGEROUS WRECK.")).await;
    mails.recv().await.unwrap();
    let order = warning(&format!("CANCEL {} AND THIS MSG.", title(&wreck)));
    office.issue(with(order, json!({"unlisted": true}))).await;
    let mail = mails.recv().await.unwrap();
    assert!(mail.contains("Subject: Cancelled: NAVAREA IV 1/"), "{mail}");
}
