//! Two sites on Postgres replication, as `docs/operations.md` sets them up.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::Path;

use nix::sys::signal::Signal;
use simulator::Simulator;
use store::Cluster;

use crate::support::*;

fn copy_as_standby(primary: &Path, standby: &Path) {
    let owner = std::fs::metadata(primary.join("postgres")).unwrap().uid();
    let home = standby.join("postgres");
    std::fs::create_dir(&home).unwrap();
    std::os::unix::fs::chown(&home, Some(owner), None).unwrap();
    let mut copy =
        std::process::Command::new(store::postgres_program("pg_basebackup", None).unwrap());
    copy.uid(owner).current_dir(home).args([
        "-R",
        "-c",
        "fast",
        "-D",
        "data",
        "-d",
        &cluster_url(primary),
    ]);
    let (status, said) = finish(&mut copy, "");
    assert_eq!(status, 0, "{said}");
}

async fn replicate_synchronously(primary: &Portal) {
    primary
        .sql("alter system set synchronous_standby_names = '*'")
        .await;
    primary.sql("select pg_reload_conf()::text").await;
    let state = "select sync_state from pg_stat_replication";
    eventually("it replicates", async || primary.sql(state).await == "sync").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_second_site_carries_on_the_series_and_cancels_what_the_first_sent() {
    let simulator = Simulator::new(time::OffsetDateTime::now_utc, None).unwrap();
    simulator
        .listen(std::net::Ipv4Addr::LOCALHOST.into(), 0)
        .await
        .unwrap();
    let homes = [scratch(), scratch()];
    let primary = Cluster::start(homes[0].path()).await.unwrap();
    let mut first = Portal::on_database(&cluster_url(homes[0].path()));
    let station = (
        "LES",
        gateway::SHIPPED[0].1.into(),
        simulator.address_of("one-stage").unwrap(),
    );
    let office = first.open_office(&[station]).await.1;
    copy_as_standby(homes[0].path(), homes[1].path());
    let standby = Cluster::start(homes[1].path()).await.unwrap();
    replicate_synchronously(&first).await;
    let second = Portal::on_database(&cluster_url(homes[1].path()));
    second
        .stranger()
        .page("/readyz")
        .await
        .says("on standby")
        .expect(503);

    let wreck = office
        .issue(with(warning("WRECK"), json!({"repetition": "16"})))
        .await;
    eventually("it is on the air", async || {
        first.sql("select state from broadcasts").await == "accepted"
    })
    .await;
    assert_eq!(simulator.repeating().len(), 1);
    first.stop(Signal::SIGKILL);
    primary.stop().await.unwrap();

    second.sql("select pg_promote()::text").await;
    let is_ready = async || {
        reqwest::get(format!("{}/readyz", second.url))
            .await
            .is_ok_and(|answer| answer.status() == 200)
    };
    eventually("it starts by itself", is_ready).await;
    let office = second.user("Office").await;
    let next = office
        .issue(with(
            warning("SALVAGE COMPLETED."),
            json!({"replaces": wreck["id"]}),
        ))
        .await;
    assert_eq!(next["reference"]["number"], 2);
    let wreck_repeats = || {
        simulator
            .repeating()
            .iter()
            .any(|(_, text)| text.contains("WRECK"))
    };
    eventually("the station has stopped it", async || !wreck_repeats()).await;
    drop(second);
    standby.stop().await.unwrap();
}
