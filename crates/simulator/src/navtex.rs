//! A NAVTEX transmitter, which times what it is given by its own count.

use time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::call::{Call, Reach, Rhythm};
use crate::{Simulator, Station, Step};

pub(crate) async fn talk(
    simulator: Simulator,
    station: &'static Station,
    mut line: TcpStream,
) -> std::io::Result<()> {
    let mut given = String::new();
    (&mut line).take(100_000).read_to_string(&mut given).await?;
    for step in [Step::Connect, Step::Text]
        .into_iter()
        .take(if given.is_empty() { 1 } else { 2 })
    {
        if let Some(words) = simulator.suffer(station, step, &mut line).await? {
            return line
                .write_all(format!("ERROR {words}\r\n").as_bytes())
                .await;
        }
    }
    if !given.is_empty() {
        // The priority word is for the station (NAVTEX manual, 12.1.3). Nothing else may stand
        // there.
        let marking = given.split("ZCZC ").next().unwrap_or_default();
        if !["", "VITAL\r\n", "IMPORTANT\r\n", "ROUTINE\r\n"].contains(&marking) {
            return line.write_all(b"ERROR UNKNOWN PRIORITY\r\n").await;
        }
        transmit(&simulator, station, &given);
        simulator.suffer(station, Step::Answer, &mut line).await?;
    }
    line.write_all(b"OK\r\n").await
}

fn transmit(simulator: &Simulator, station: &Station, given: &str) {
    let now = simulator.now();
    let mut air = simulator.air();
    let mut delay = air
        .navtex_free_at
        .map_or(0.0, |free| (free - now).as_seconds_f64().max(0.0))
        + 10.0;
    for frame in given.split("ZCZC ").skip(1) {
        let Some((identity, rest)) = frame.split_once("\r\n") else {
            continue;
        };
        let (Some(subject), Some(Ok(serial))) =
            (identity.get(1..2), identity.get(2..).map(str::parse))
        else {
            continue;
        };
        // Fourteen bits a character at 100 baud, and one more character for each change between
        // letters and figures.
        let cases: Vec<bool> = frame
            .chars()
            .filter(|c| !c.is_whitespace())
            .map(|c| c.is_ascii_alphabetic())
            .collect();
        let seconds = 0.14
            * ("ZCZC ".len()
                + frame.len()
                + 1
                + cases.windows(2).filter(|pair| pair[0] != pair[1]).count()) as f64;
        let call = Call {
            station: station.id.into(),
            network: "navtex".into(),
            regions: vec![],
            header: format!("ZCZC {identity}"),
            priority: if serial == 0 { 3 } else { 1 },
            service: subject.into(),
            reach: Reach::Everyone,
            rhythm: Rhythm {
                minutes: vec![0],
                cycle: None,
            },
            text: rest
                .split("NNNN")
                .next()
                .unwrap_or_default()
                .trim_end()
                .replace('\r', ""),
            alias: String::new(),
            silent: false,
            frame: Some((serial, delay, seconds)),
        };
        air.accept(now, call);
        air.navtex_free_at = Some(now + Duration::seconds_f64(delay + seconds + 2.0));
        delay += seconds + 5.0;
    }
}
