//! The scenario's list of things to try.

use askama::Template;
use axum::http::{HeaderMap, Uri};
use store::Error;
use time::Duration;

use crate::web::caller::header;
use crate::web::exercise::{TOUR_HIDDEN, Tour};
use crate::web::origin::local_path;
use crate::web::right::Enter;
use crate::web::{Cookies, Done, Frame, Reply, Routes, User, filters};

const PAGE: &str = "/training/tour";
const HIDDEN_FOR: Duration = Duration::days(365);

pub fn routes() -> Routes {
    Routes::signed_in()
        .get(PAGE, show)
        .post("/training/tour/hide", hide)
        .post("/training/tour/show", reveal)
}

#[derive(Template)]
#[template(path = "training/tour.html")]
struct TourPage<'a> {
    frame: &'a Frame,
    tour: Tour,
}

async fn show(_: User<Enter>, frame: Frame) -> Reply {
    let tour = frame.tour().await?.ok_or(Error::NotFound("page"))?;
    frame.show(&TourPage {
        frame: &frame,
        tour,
    })
}

async fn hide(_: User<Enter>, cookies: Cookies, headers: HeaderMap) -> (Cookies, Done) {
    // The banner is fetched apart from its page, so its form cannot name the page.
    let referrer = header(&headers, "referer").and_then(|url| url.parse::<Uri>().ok());
    let back = referrer.as_ref().and_then(Uri::path_and_query);
    let back = local_path(back.map_or("/", |path| path.as_str()));
    let notice = "The things to try are hidden. You can still open them under Ships.";
    (
        cookies.set(TOUR_HIDDEN, "yes", Some(HIDDEN_FOR)),
        Done::to(back, notice),
    )
}

async fn reveal(_: User<Enter>, cookies: Cookies) -> (Cookies, Done) {
    (cookies.remove(TOUR_HIDDEN), Done::quietly(PAGE))
}
