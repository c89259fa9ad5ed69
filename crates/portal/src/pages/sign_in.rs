//! Signing in and out, and the links that set a password.

use accounts::people::Person;
use accounts::sessions::{self, Caller, Credentials};
use accounts::{Role, links};
use axum::response::Response;
use time::Duration;

use crate::prelude::*;

const YEAR: Option<Duration> = Some(Duration::days(365));
const MARKS_KEPT: usize = 16;

pub fn routes(routes: &mut Routes) {
    routes.get("/sign-in", Gate::Open, form);
    routes.post("/sign-in", Gate::Open, sign_in).from(form);
    routes.post("/sign-out", Right::OwnAccount, sign_out);
    routes.get("/forgotten", Gate::Open, async |visit: Visit| {
        page!(visit, "Forgotten password", "forgotten.html")
    });
    routes.post("/forgotten", Gate::Open, forgotten);
    routes.get("/welcome/{secret}", Gate::Open, welcome);
    routes
        .post("/welcome/{secret}", Gate::Open, redeem)
        .from(welcome);
    routes.post("/theme", Gate::Open, theme);
}

fn content(visit: &Visit, words: &str, next: &str, carry: &str) -> Result<String> {
    render!(visit, "sign-in.html", words: &'a str = words, next: &'a str = next, carry: &'a str = carry)
}

/// In place of the page that was asked for. A posted form rides along, and is offered again afterwards.
pub fn interrupt(visit: &Visit, words: &str) -> Result<String> {
    let carry = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(crate::page::typed(visit))
        .finish();
    let words = if visit.uri.path() == "/" && visit.cookie("session").is_none() {
        ""
    } else {
        words
    };
    content(
        visit,
        words,
        visit.uri.path_and_query().map_or("/", |path| path.as_str()),
        &carry,
    )
}

async fn form(visit: Visit) -> Reply {
    let carry = if visit.is_post() {
        visit.get("_carry")
    } else {
        ""
    };
    crate::page::framed(
        &visit,
        "Sign in",
        &content(&visit, "", visit.local_path("next"), carry)?,
    )
    .await
}

async fn sign_in(visit: Visit) -> Reply {
    let mut credentials = Credentials::default();
    (credentials.username, credentials.password, credentials.code) = (
        visit.get("username").into(),
        visit.get("password").into(),
        visit.get("code").into(),
    );
    let marks = visit.cookie("device").unwrap_or_default();
    let caller = Caller {
        source: &visit.source,
        agent: visit.header("user-agent").unwrap_or_default(),
        device: Some(&marks),
    };
    // A known device does not queue at the door with strangers.
    let store = if sessions::knows_device(&visit.store, &credentials.username, &marks) {
        &visit.portal.store
    } else {
        &visit.store
    };
    let secret = sessions::sign_in(store, &credentials, caller)
        .await
        .map_err(|fault| match fault {
            Error::Unauthenticated(_) | Error::TooMany { .. } => {
                Error::refuse("not-signed-in", "request", fault.to_string())
            }
            other => other,
        })?;
    let mut response = go_on(&visit).await?;
    if !sessions::knows_device(store, &credentials.username, &marks) {
        let mark = sessions::device_mark(store, &credentials.username);
        let kept: Vec<_> = [mark.as_str()]
            .into_iter()
            .chain(marks.split_terminator('~'))
            .take(MARKS_KEPT)
            .collect();
        response = visit.set_cookie(response, "device", &kept.join("~"), YEAR);
    }
    Ok(visit.set_cookie(response, "session", &secret, None))
}

async fn go_on(visit: &Visit) -> Result<Response> {
    if visit.get("_carry").is_empty() || visit.local_path("next") == "/sign-out" {
        return visit.done(
            Some(visit.local_path("next"))
                .filter(|next| *next != "/sign-out")
                .unwrap_or("/"),
            "",
        );
    }
    let typed = form_urlencoded::parse(visit.get("_carry").as_bytes())
        .into_owned()
        .collect();
    page!(visit, "Signed in", "carry.html", title: &'a str = "Signed in", words: &'a str = "Your form has not been acted on yet.",
        to: &'a str = visit.local_path("next"), typed: Vec<(String, String)> = typed, retry: bool = true)
}

async fn sign_out(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    sessions::end(store, actor, actor.session.unwrap_or_default()).await?;
    Ok(visit.set_cookie(
        visit.set_cookie(
            visit.done("/sign-in", "You are signed out.")?,
            "session",
            "",
            None,
        ),
        "acting",
        "",
        None,
    ))
}

async fn forgotten(visit: Visit) -> Reply {
    links::forgotten(
        &visit.store,
        &visit.portal.mailer,
        visit.get("username"),
        &visit.source,
    )
    .await?;
    visit.done(
        "/sign-in",
        "If that account has an e-mail address, a link is on its way. It works for an hour.",
    )
}

async fn welcome(visit: Visit) -> Reply {
    page!(visit, "Choose a password", "welcome.html", holder: Option<Person> = links::holder(&visit.store, visit.param("secret")).await?)
}

async fn redeem(visit: Visit) -> Reply {
    let person = match links::holder(&visit.store, visit.param("secret")).await? {
        Some(person) => person,
        None => Person::new(
            None,
            visit.get("username"),
            visit.get("name"),
            visit.get("email"),
            Role::Administrator,
        )?,
    };
    links::redeem(
        &visit.store,
        visit.param("secret"),
        &person,
        visit.get("password"),
        &visit.source,
    )
    .await?;
    visit.done(
        "/sign-in",
        format!("The password is set. Sign in as {}.", person.username),
    )
}

async fn theme(visit: Visit) -> Reply {
    Ok(visit.set_cookie(
        visit.done(visit.local_path("back"), "")?,
        "theme",
        if visit.get("theme") == "day" {
            "day"
        } else {
            "night"
        },
        YEAR,
    ))
}
