//! Makes every call of the HTTP adapter, for every kind and form of address, against a validating
//! mock of the API: `cargo run -p gateway --example egc_api -- http://127.0.0.1:4010`.

use egc::{Address, Header, Kind, Repetition, Shape};
use gateway::{Access, Credentials, Profile, SHIPPED, Submission};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = std::env::args().nth(1).ok_or("give the mock's address")?;
    let mut passed = 0;
    let mut tried = 0;
    for (_, profile) in SHIPPED.iter().filter(|(_, text)| text.contains("[http]")) {
        let access = Access {
            address: address.clone(),
            credentials: Credentials {
                username: "mock".into(),
                password: "mock".into(),
            },
            ..Access::default()
        };
        let mut gateway = gateway::open(&Profile::read(profile)?, access)?;
        for header in Kind::ALL.iter().flat_map(|kind| headers(*kind)) {
            let mut submission = Submission::new(header, "TEXT");
            let calls = async {
                submission.reservation = gateway.reserve(&submission).await?;
                let reference = gateway
                    .submit(&submission)
                    .await?
                    .reference
                    .unwrap_or_default();
                gateway.find(&submission).await?;
                gateway.missing(std::slice::from_ref(&reference)).await?;
                let cancelled = gateway.cancel(&reference).await;
                // A mock has no memory: it takes the cancellation, and goes on saying ACTIVE.
                if gateway.exchange().contains("204 No Content") {
                    Ok(())
                } else {
                    cancelled
                }
            };
            match calls.await {
                Ok(()) => passed += 1,
                Err(fault) => println!("{} {header}: {fault}", header.kind()),
            }
            tried += 1;
        }
    }
    println!("{passed} of {tried} messages passed");
    Ok(())
}

fn headers(kind: Kind) -> Vec<Header> {
    let allocation = kind.allocation();
    let coastal = format!("04B{}", allocation.subjects.first().unwrap_or(&'A'));
    let codes = [
        (Shape::AllShips, "00"),
        (Shape::Area, "04"),
        (Shape::Coastal, &coastal),
        (Shape::Circle, "26S054W070"),
        (Shape::Rectangle, "60N170E30025"),
    ];
    let addresses = codes
        .into_iter()
        .filter_map(|(shape, code)| Address::from_code(shape, code).ok());
    let repetitions = || {
        ["11", "16", "70"]
            .into_iter()
            .filter_map(|code| Repetition::from_code(code).ok())
    };
    addresses
        .flat_map(|address| {
            repetitions().filter_map(move |code| {
                Header::new(kind, allocation.priorities[0], address, code).ok()
            })
        })
        .collect()
}
