//! A receiver's log against many warnings in force.

use std::time::Instant;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::rig::Rig;
use crate::support::*;

const IN_FORCE: usize = 2000;
const SIZES: [usize; 2] = [2000, 20_000];
/// So few that every text has nearly all of them.
const WORDS: &str = "BUOY ADRIFT LIGHT UNLIT SURVEY IN PROGRESS WIDE BERTH CABLE VESSEL TOWING \
                     AREA ROCKET DEBRIS UNTIL";

fn prose(random: &mut StdRng) -> String {
    let words: Vec<_> = WORDS.split(' ').collect();
    let mut text = String::new();
    for place in 1..=60 {
        text += words[random.random_range(0..words.len())];
        text.push(if place % 7 == 0 { '\n' } else { ' ' });
    }
    text
}

fn with_losses(text: &str, random: &mut StdRng) -> String {
    let lose = |c| if random.random_bool(0.02) { '*' } else { c };
    text.chars().map(lose).collect()
}

/// Of each ten messages, four are ours as sent, one is ours with lost characters, four are others'
/// to a NAVAREA and one is another's to a circle. No number is the station's reference.
fn printout(count: usize, ours: &[String], random: &mut StdRng) -> String {
    let heard_at = sheet::show_time(time::OffsetDateTime::now_utc());
    let mut log = String::new();
    for number in 0..count {
        let one_of_ours = &ours[random.random_range(0..ours.len())];
        let (area, text) = match number % 10 {
            0..4 => ("4", one_of_ours.clone()),
            4 => ("4", with_losses(one_of_ours, random)),
            5..9 => ("4", prose(random)),
            _ => ("35N 60W 300", prose(random)),
        };
        log += &format!(
            "MSG {number} - NAV/METAREA Safety Call to Area: {area} - PosOk\n\
             UTC Time: {heard_at}\n\n{text}\nNNNN\n\n"
        );
    }
    log
}

pub async fn log(rig: &Rig, office: &User) {
    let mut random = StdRng::seed_from_u64(1);
    let mut ours = Vec::new();
    for _ in 0..IN_FORCE {
        let order = with(warning(&prose(&mut random)), json!({"regions": ["AOR-W"]}));
        ours.push(text(&office.issue(order).await["text"]).to_owned());
    }
    rig.drained().await;
    let mut seconds = Vec::new();
    for count in SIZES {
        let name = format!("roof{count}");
        let receiver = [
            ("name", name.as_str()),
            ("network", "inmarsat-c"),
            ("region", "AOR-W"),
            ("position", "40N 60W"),
        ];
        office.save("/monitor/receivers", &receiver).await;
        let log = printout(count, &ours, &mut random);
        let started = Instant::now();
        let answer = office
            .post_file(&format!("/receivers/{name}/log"), &log)
            .await;
        seconds.push(started.elapsed().as_secs_f64());
        let intake = answer.expect(200);
        assert_eq!(intake["new"], count);
        assert_eq!(intake["ours"], count / 2);
    }
    println!(
        "a log against {IN_FORCE} in force: {} messages in {:.2} s, {} in {:.2} s, which is {:.1} \
         times as long",
        SIZES[0],
        seconds[0],
        SIZES[1],
        seconds[1],
        seconds[1] / seconds[0]
    );
}
