//! AIS feeds and tables, from outside.

use crate::support::*;

/// Both are at 40S 20W.
const ACTIVE_SART: &str = "!AIVDM,1,1,,A,1>N0Qdf000NTL`1a7:0000000000,0*5F";
const SART_UNDER_TEST: &str = "!AIVDM,1,1,,A,1>N0Qdg000NTL`1a7:0000000000,0*5E";

async fn ships_near(rcc: &User) -> Vec<String> {
    let nearby = rcc.get("/vessels/nearby?near=-40,-20").await.expect(200);
    let ships = each(&nearby["items"], "ship");
    ships.into_iter().map(String::from).collect()
}

#[tokio::test]
async fn an_active_beacon_rings_once_and_is_no_rescuer() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    for _ in 0..3 {
        rcc.post_file("/ais", ACTIVE_SART).await.expect(200);
    }
    let page = rcc.page("/help").await;
    assert_eq!(page.body.matches("DISTRESS ALERT").count(), 1);
    assert!(ships_near(&rcc).await.is_empty());
}

#[tokio::test]
async fn a_beacon_under_test_does_not_ring() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let intake = rcc.post_file("/ais", SART_UNDER_TEST).await.expect(200);
    assert_eq!(intake["tests"], 1);
    rcc.page("/help").await.lacks("DISTRESS ALERT");
}

#[tokio::test]
async fn an_older_table_does_not_move_a_ship_back() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let now = portal.advance(1).await;
    for (at, lat) in [(now, -40), (now - time::Duration::HOUR, 10)] {
        let table = format!("mmsi,time,lat,lon\n999000077,{},{lat},-20", iso(at));
        rcc.post_file("/ais", &table).await.expect(200);
    }
    assert_eq!(ships_near(&rcc).await, ["999000077"]);
}

#[tokio::test]
async fn a_file_that_is_not_ais_is_refused_with_the_reason() {
    let portal = Portal::training().await;
    let answer = portal.user("rcc").await.post_file("/ais", "Hello").await;
    answer.expect(422);
    answer.says("Line 1: it is not an NMEA sentence.");
}
