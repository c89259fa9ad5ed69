//! What a manager sets for the provider, and standing in for another.

use accounts::contingency::{self, Contingency};
use accounts::{Provider, Right, providers};
use askama::Template;
use desk::office::{Approval, Office, Standing};
use serde::Deserialize;
use store::field::one_line;
use time::{OffsetDateTime, Weekday};
use uuid::Uuid;
use validator::Validate;

use crate::web::right::{Manage, Read};
use crate::web::{
    Choices, Cookies, Done, Frame, Path, Reply, Routes, User, ValidForm, choices, field, filters,
};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/office", show)
        .post_form("/office", save, show)
        .post_form("/office/totp", require_totp, show)
        .post_form("/office/contingencies", grant, show)
        .post("/office/contingencies/{id}/end", end)
        .post("/act-for/{provider}", act_for)
}

#[derive(Template)]
#[template(path = "office/show.html")]
struct OfficePage<'a> {
    frame: &'a Frame,
    provider: &'a Provider,
    office: &'a Office,
    contingencies: Vec<Contingency>,
    approvals: Choices,
    standing_orders: Choices,
    days: Choices,
    deputies: Choices,
}

async fn show(user: User<Manage>, frame: Frame) -> Reply {
    let provider = user.actor.provider_for(Right::Manage)?;
    let office = Office::of(&user.store, provider.id, user.actor.revision).await?;
    frame.show(&OfficePage {
        frame: &frame,
        provider,
        office: &office,
        contingencies: contingency::of(&user.store, &user.actor).await?,
        approvals: Approval::labelled(),
        standing_orders: Standing::labelled(),
        days: weekdays(),
        deputies: choices::neighbours(&user.store, &user.actor, |_| true).await?,
    })
}

fn weekdays() -> Choices {
    (0..7)
        .map(|day| (day.to_string(), Weekday::Monday.nth_next(day).to_string()))
        .collect()
}

#[derive(Deserialize, Validate)]
struct DeskForm {
    #[serde(deserialize_with = "field::or_default")]
    approval: Approval,
    #[serde(deserialize_with = "field::ticked")]
    publishes: bool,
    #[serde(deserialize_with = "field::or_default")]
    bulletin: Standing,
    #[serde(deserialize_with = "field::optional_whole")]
    #[validate(range(min = 0, max = 6))]
    bulletin_day: Option<u8>,
    #[serde(deserialize_with = "field::optional_whole")]
    #[validate(range(min = 0, max = 23))]
    bulletin_hour: Option<u8>,
    #[serde(deserialize_with = "field::or_default")]
    no_warnings: Standing,
    #[validate(length(max = 200), custom(function = "one_line"))]
    older_warnings: String,
    producer_code: String,
}

async fn save(user: User<Manage>, ValidForm(form): ValidForm<DeskForm>) -> Reply<Done> {
    let office = Office::default()
        .with_approval(form.approval)
        .with_publishes(form.publishes)
        .with_bulletin(
            form.bulletin,
            form.bulletin_day.unwrap_or(0),
            form.bulletin_hour.unwrap_or(0),
        )
        .with_producer_code(&form.producer_code)
        .with_older_warnings(&form.older_warnings)
        .with_no_warnings(form.no_warnings);
    office.save(&user.store, &user.actor).await?;
    Ok(Done::to("/office", "Saved."))
}

#[derive(Deserialize, Validate)]
struct SecurityForm {
    #[serde(deserialize_with = "field::ticked")]
    requires_totp: bool,
}

async fn require_totp(user: User<Manage>, ValidForm(form): ValidForm<SecurityForm>) -> Reply<Done> {
    providers::require_totp(&user.store, &user.actor, form.requires_totp).await?;
    Ok(Done::to("/office", "Saved."))
}

#[derive(Deserialize, Validate)]
struct ContingencyForm {
    #[serde(deserialize_with = "field::optional_time")]
    starts_at: Option<OffsetDateTime>,
    #[serde(deserialize_with = "field::time")]
    ends_at: OffsetDateTime,
    #[serde(deserialize_with = "field::parsed")]
    deputy: Uuid,
}

async fn grant(user: User<Manage>, ValidForm(form): ValidForm<ContingencyForm>) -> Reply<Done> {
    let starts_at = form.starts_at.unwrap_or_else(|| user.store.clock.now());
    contingency::grant(
        &user.store,
        &user.actor,
        form.deputy,
        starts_at,
        form.ends_at,
    )
    .await?;
    Ok(Done::to("/office", "They can act for you in that period."))
}

async fn end(user: User<Manage>, Path(id): Path<Uuid>) -> Reply<Done> {
    contingency::end(&user.store, &user.actor, id).await?;
    Ok(Done::to("/office", "They can no longer act for you."))
}

async fn act_for(
    user: User<Read>,
    Path(provider): Path<String>,
    cookies: Cookies,
) -> Reply<(Cookies, Done)> {
    if provider == "nobody" {
        return Ok((cookies.remove("acting"), Done::quietly("/")));
    }
    contingency::act_for(&user.store, &user.actor, &provider).await?;
    Ok((cookies.set("acting", &provider, None), Done::quietly("/")))
}
