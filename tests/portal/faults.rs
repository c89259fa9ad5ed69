//! Two live nodes on one Postgres under steady traffic, while nodes, database and gateways fail.
//! Every message is judged from the far end. `FAULTS` sets how many strike, and `SEED` which.

mod aftermath;
mod judge;
mod rig;
mod storm;
mod traffic;

use aftermath::Aftermath;
use rig::Rig;
use tokio_util::sync::CancellationToken;

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_lost_doubled_or_left_repeating_unseen() {
    let seed = setting("SEED", 1);
    let mut rig = Rig::build().await;

    let stop = CancellationToken::new();
    let senders = traffic::start(&rig, seed, &stop).await;
    let struck = storm::blow(&mut rig, seed, setting("FAULTS", 40)).await;
    println!("faults: {struck:?}");
    stop.cancel();
    let mut issued = Vec::new();
    for sender in senders {
        issued.extend(sender.await.unwrap());
    }

    let mut aftermath = Aftermath::new(&mut rig);
    aftermath.recover().await;
    println!("presses: {:?}", aftermath.presses);
    let watch = aftermath.watch().await;

    judge::every_message(&rig, &issued, &watch).await;
    judge::every_series(&rig, &issued).await;
    rig.take_down().await;
}
