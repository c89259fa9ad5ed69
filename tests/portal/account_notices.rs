//! Mail about changes to an account.

use tokio::sync::mpsc::UnboundedReceiver;

use crate::accounts::{add_second_factor, code};
use crate::support::*;

const ADDRESS: &str = "duty@example.org";

struct Office {
    portal: Portal,
    admin: User,
    manager: User,
}

/// Its manager has just given an address, and so has one notice.
async fn office(smtp: &str) -> Office {
    let portal = Portal::start(&["--smtp-url", smtp, "--mail-from", "allships@example.org"]);
    let (admin, manager) = portal.open_office(&[]).await;
    set_address(&manager, ADDRESS).await;
    Office {
        portal,
        admin,
        manager,
    }
}

async fn set_address(user: &User, address: &str) {
    let fields = [("current", PASSWORD), ("email", address)];
    user.save("/account/email", &fields).await;
}

struct Mailbox(UnboundedReceiver<String>);

impl Mailbox {
    async fn next(&mut self) -> String {
        eventually("a mail", async || !self.0.is_empty()).await;
        self.0.recv().await.unwrap().replace("=\n", "")
    }

    async fn expect(&mut self, words: &str) -> String {
        let mail = self.next().await;
        assert!(mail.contains(words), "no {words:?} in {mail}");
        mail
    }
}

async fn office_with_mail() -> (Office, Mailbox) {
    let (smtp, mails) = mail_server().await;
    let office = office(&smtp).await;
    let mut mailbox = Mailbox(mails);
    mailbox.expect("Your e-mail address was changed").await;
    (office, mailbox)
}

#[tokio::test]
async fn a_changed_password_is_mailed_without_the_password() {
    let (office, mut mailbox) = office_with_mail().await;
    let change = [("current", PASSWORD), ("password", "nine buoys in a row")];
    office.manager.save("/account/password", &change).await;
    let mail = mailbox.expect("Your password was changed").await;
    assert!(mail.contains(&format!("To: {ADDRESS}")) && mail.contains("From: 127.0.0.1"));
    assert!(!mail.contains("buoys") && !mail.contains("gulls"), "{mail}");
}

#[tokio::test]
async fn each_change_to_the_second_factor_is_mailed_without_its_secrets() {
    let (office, mut mailbox) = office_with_mail().await;
    let manager = &office.manager;
    let factor = add_second_factor(manager).await;
    let proof = [("current", PASSWORD), ("code", &code(&factor.secret, 1))];
    manager.submit("/account/totp", &proof).await.expect(200);
    manager.save("/account/totp/remove", &proof).await;
    for news in ["was turned on", "codes were replaced", "was turned off"] {
        let mail = mailbox.expect(news).await;
        assert!(!mail.contains(&factor.secret) && !mail.contains(&factor.recovery));
    }
}

#[tokio::test]
async fn a_new_address_is_mailed_to_the_old_one_too() {
    let (office, mut mailbox) = office_with_mail().await;
    set_address(&office.manager, "new@example.org").await;
    let both = mailbox.next().await + &mailbox.next().await;
    assert!(both.contains(&format!("To: {ADDRESS}")), "{both}");
    assert!(both.contains("To: new@example.org"), "{both}");
}

#[tokio::test]
async fn a_reset_at_the_command_line_is_mailed_without_its_link() {
    let (office, mut mailbox) = office_with_mail().await;
    let (_, said) = office.portal.command(&["account", "reset", "office"]);
    let mail = mailbox.expect("A password link was made").await;
    assert!(mail.contains("From: command line") && !mail.contains("/welcome/"));
    let link = said[said.find("/welcome/").unwrap()..].trim();
    let stranger = office.portal.stranger();
    stranger.save(link, &[("password", PASSWORD)]).await;
    mailbox.expect("Your password was set").await;
}

#[tokio::test]
async fn managers_are_mailed_when_an_administrator_adds_a_person() {
    let (office, mut mailbox) = office_with_mail().await;
    let page = format!("/people/{}", office.portal.provider_of("office").await);
    let person = [("username", "new"), ("name", "New"), ("role", "manager")];
    office.admin.submit(&page, &person).await.expect(200);
    mailbox.expect("Administrator admin added New (new)").await;
}

#[tokio::test]
async fn a_notice_that_cannot_be_sent_is_shown_and_at_last_audited() {
    // It hangs up on every call.
    let server = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let smtp = format!("smtp://{}", server.local_addr().unwrap());
    tokio::spawn(async move { while server.accept().await.is_ok() {} });
    let office = office(&smtp).await;
    eventually("it is shown", async || {
        let page = office.manager.page("/people").await;
        page.body.contains("Notices that were not sent")
    })
    .await;
    let last_attempt = "update account_notices set attempts = 10, due_at = now()";
    office.portal.sql(last_attempt).await;
    let failed = "select subject from audit where action = 'notice.fail'";
    eventually("it is audited", async || {
        office.portal.sql(failed).await == "office"
    })
    .await;
}

#[tokio::test]
async fn training_queues_no_mail() {
    let portal = Portal::training().await;
    set_address(&portal.user("navarea").await, ADDRESS).await;
    let queued = portal.sql("select count(*) from account_notices").await;
    assert_eq!(queued, "0");
}

#[tokio::test]
async fn an_address_is_changed_only_with_the_password() {
    let portal = Portal::training().await;
    let manager = portal.user("navarea").await;
    let fields = [("current", "wrong"), ("email", ADDRESS)];
    let answer = manager.submit("/account/email", &fields).await;
    answer.says("not your current").says(ADDRESS).expect(422);
}

#[tokio::test]
async fn a_new_address_ends_the_link_that_went_to_the_old_one() {
    let portal = Portal::training().await;
    portal.colleague("navarea", "watch", "viewer").await;
    let id = portal.sql("select id from users where username = 'watch'");
    let person = format!("/person/{}", id.await);
    let manager = portal.user("navarea").await;
    let reset = manager.submit(&format!("{person}/reset"), &[]).await;
    let link = reset.find("/welcome/[\\w-]+");
    let change = format!("{person}/email");
    manager.save(&change, &[("email", ADDRESS)]).await;
    portal.stranger().page(&link).await.expect(403);
}
