//! A monitoring receiver aboard one of the ships: it logs every repeat, as IEC 61162 sentences.

use crate::call::Reach;
use crate::{Ship, Transmission};

fn sentence(body: String) -> String {
    format!(
        "${body}*{:02X}\r\n",
        body.bytes().fold(0, |sum, byte| sum ^ byte)
    )
}

impl Ship {
    /// Empty if the transmission is not for this ship.
    pub fn sentences(&self, heard: &Transmission) -> String {
        if heard.network != self.network
            || heard.region.as_deref() != self.region
            || !self.is_addressed(&heard.reach)
        {
            return String::new();
        }
        let escape = |c: &char| {
            if "\n!$*,\\^~".contains(*c) {
                format!("^{:02X}", *c as u8)
            } else {
                c.to_string()
            }
        };
        let pieces: Vec<String> = heard
            .text
            .chars()
            .collect::<Vec<_>>()
            .chunks(40)
            .map(|piece| piece.iter().map(escape).collect())
            .collect();
        let at = heard.at;
        let total = pieces.len();
        let number = heard.sequence;
        let year = at.year();
        let month = at.month() as u8;
        let day = at.day();
        let hour = at.hour();
        let minute = at.minute();
        if heard.network == "navtex" {
            let opening = format!(
                "{},2,{hour:02}{minute:02}00,{day:02},{month:02},{year},{},0,A",
                &heard.header[5..],
                heard.text.len()
            );
            return pieces
                .iter()
                .zip(1..)
                .map(|(piece, n)| {
                    sentence(format!(
                        "CRNRX,{total:03},{n:03},00,{},{piece}",
                        if n == 1 { &opening } else { ",,,,,,,," }
                    ))
                })
                .collect();
        }
        let codes: Vec<&str> = heard.header.split([':', ',']).map(str::trim).collect();
        // An operator's message has no C codes.
        let area = if let Reach::Area(area) = heard.reach {
            format!("{area:02}")
        } else {
            String::new()
        };
        let c3 = codes.get(3).copied().unwrap_or(&area);
        let corner = || {
            format!(
                "{}00.00,{},{}00.00,{}",
                &c3[..2],
                &c3[2..3],
                &c3[3..6],
                &c3[6..7]
            )
        };
        let (kind, address) = match c3.len() {
            4 => (2, format!("{},{},{}", &c3[..2], &c3[2..3], &c3[3..])),
            10 => (3, format!("{},{}", corner(), &c3[7..])),
            12 => (4, format!("{},{},{}", corner(), &c3[7..9], &c3[9..])),
            _ => (1, c3.into()),
        };
        let heading = format!(
            "CSSM{kind},A,{number},{number},{},8,{},{},00,\
             {year},{month:02},{day:02},{hour:02},{minute:02},{address}",
            heard.station, heard.priority, heard.service
        );
        std::iter::once(heading)
            .chain(
                pieces
                    .iter()
                    .zip(1..)
                    .map(|(piece, n)| format!("CSSMB,{total:03},{n:03},0,{number},{piece}")),
            )
            .map(sentence)
            .collect()
    }
}
