//! An S-124 exchange set of 500 warnings.

use std::time::Instant;

use reqwest::Method;

use crate::once;
use crate::rig::{Rig, percentile};

const WARNINGS: usize = 500;

pub async fn run(rig: &Rig) {
    let portal = &rig.portal;
    let office = portal
        .enrol(&rig.admin, "charts", "navarea", &["Station"])
        .await;
    office.save("/office", &[("publishes", "yes")]).await;
    let provider = portal.provider_of("charts").await;
    let page = format!("/admin/providers/{provider}/signer");
    rig.admin
        .install_signer(&page, time::Duration::days(400))
        .await;
    for n in 0..WARNINGS {
        office.issue(once(&text_of(n))).await;
    }
    rig.drained().await;
    let mut times = Vec::new();
    let mut size = 0;
    for n in 0..=50 {
        // Each query is new, so that the set is made again and does not come from the cache.
        let request = office.request(Method::GET, &format!("/public/{provider}/s124.zip?n={n}"));
        let started = Instant::now();
        let answer = request.send().await.unwrap().error_for_status().unwrap();
        size = answer.bytes().await.unwrap().len();
        times.push(started.elapsed().as_secs_f64() * 1000.0);
    }
    println!(
        "exchange set of {WARNINGS} warnings ({} kB): first {:.0} ms; then median {:.0} ms, p99 {:.0} ms",
        size / 1000,
        times.remove(0),
        percentile(&mut times, 50),
        percentile(&mut times, 99)
    );
}

fn text_of(n: usize) -> String {
    let minutes = n % 60;
    match n % 3 {
        0 => format!("GULF OF MAINE.\nWRECK {n} IN 42-{minutes:02}.00N 069-20.00W."),
        1 => {
            format!("GULF OF MAINE.\nSURVEY {n} WITHIN 5 MILES OF 42-{minutes:02}.00N 068-20.00W.")
        }
        _ => format!(
            "WESTERN NORTH ATLANTIC.\nCABLE WORK {n} IN AREA BOUND BY 30-{minutes:02}N 070-00W, \
             32-00N 070-00W, 32-00N 069-00W, 30-00N 069-00W."
        ),
    }
}
