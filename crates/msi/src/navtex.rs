//! Text for NAVTEX: its alphabet, its abbreviations and its airtime.

use egc::Problem;
use time::Duration;

/// CCIR 476 mode B sends each 7-bit character twice at 100 baud.
const CHARACTER: Duration = Duration::milliseconds(140);
pub const FIRST_PHASING: Duration = Duration::seconds(10);
pub const PHASING: Duration = Duration::seconds(5);
pub const END_OF_EMISSION: Duration = Duration::seconds(2);
const FIGURES: &str = "0123456789-?:().,'=/+";

/// The longer first. `$$` and `&&` close the parts of a US product, and say nothing to a ship.
const SIGNS: [(&str, &str); 14] = [
    ("$$", ""),
    ("&&", ""),
    ("->", "TO"),
    ("<=", "AT MOST"),
    (">=", "AT LEAST"),
    ("<<", "'"),
    (">>", "'"),
    ("<", "LESS THAN"),
    (">", "MORE THAN"),
    ("~", "ABOUT"),
    ("$", "DOLLARS"),
    ("*", "-"),
    ("|", "/"),
    ("\\", "/"),
];

/// From the WMO's list for NAVTEX.
const ABBREVIATIONS: &str = "NORTHEASTERLY NE,NORTHWESTERLY NW,SOUTHEASTERLY SE,SOUTHWESTERLY \
     SW,NORTHEAST NE,NORTHWEST NW,SOUTHEAST SE,SOUTHWEST SW,NORTHERLY N,SOUTHERLY S,EASTERLY \
     E,WESTERLY \
     W,BACKING BACK,BECOMING BECMG,BUILDING BLDN,DECREASING DECR,DEEPENING DPN,EXPECTED \
     EXP,FORECAST FCST,FILLING FLN,FOLLOWING FLW,FREQUENT FRQ,HEAVY HVY,IMPROVING \
     IMPR,INCREASING INCR,INTENSIFYING INTSF,ISOLATED ISOL,KNOTS KT,LATITUDE LAT,LONGITUDE \
     LONG,LOCALLY LOC,METRES M,METERS M,MODERATE MOD,MOVING MOV,NEXT NXT,OCCASIONALLY \
     OCNL,POSSIBLE POSS,PROBABILITY PROB,QUICKLY QCKY,QUADRANT QUAD,RAPIDLY RPDY,SCATTERED \
     SCT,SEVERE SEV,SHOWERS SHWRS,SIGNIFICANT SIG,SLIGHT SLGT,SLOWLY SLWY,STATIONARY \
     STNR,STRONG STRG,TEMPORARILY TEMPO,VEERING VEER,VISIBILITY VIS,VARIABLE VRB,WEAKENING WKN";

/// From upper-case IA5 to ITA2, which has fewer signs.
pub fn to_ita2(text: &str) -> Result<String, Problem> {
    let refuse = |what: String| {
        Problem::error(
            "not-ita2",
            "navtex_text",
            format!(
                "NAVTEX cannot send {what}. Change the text, or write a separate text for NAVTEX."
            ),
        )
    };
    let mut converted = String::new();
    let text = spell_out_signs(text);
    for c in text.chars() {
        match c {
            'A'..='Z' | ' ' | '\n' => converted.push(c),
            _ if FIGURES.contains(c) => converted.push(c),
            '"' | '`' => converted.push('\''),
            ';' => converted.push(','),
            '!' => converted.push('.'),
            '_' => converted.push('-'),
            '[' | '{' => converted.push('('),
            ']' | '}' => converted.push(')'),
            '&' => converted.push('+'),
            '%' => converted += " PCT",
            '#' => converted += "NR ",
            '@' => converted += "(AT)",
            _ => return Err(refuse(format!("the sign {c}"))),
        }
    }
    if converted.contains("ZCZC") {
        Err(refuse(
            "ZCZC inside a text, where it would start a new message".into(),
        ))
    } else {
        Ok(converted)
    }
}

/// The signs that take their meaning from what stands beside them.
fn spell_out_signs(text: &str) -> String {
    let mut spelt = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let known = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign));
        let Some((sign, words)) = known else {
            spelt.push(first);
            rest = &rest[first.len_utf8()..];
            continue;
        };
        rest = &rest[sign.len()..];
        if *sign == "*" && is_product(&spelt, rest) {
            spelt.push('X');
        } else if words.contains(char::is_alphabetic) {
            if spelt.ends_with(|c: char| !c.is_whitespace()) {
                spelt.push(' ');
            }
            spelt += words;
            if rest.starts_with(char::is_alphanumeric) {
                spelt.push(' ');
            }
        } else {
            spelt += words;
        }
    }
    spelt.trim_end().to_owned()
}

/// `20*5 M` is a size, and `41*30N` a latitude.
fn is_product(before: &str, after: &str) -> bool {
    let unit = after.trim_start_matches(|c: char| c.is_ascii_digit() || " .,'".contains(c));
    let is_hemisphere = unit.starts_with(['N', 'S', 'E', 'W'])
        && !unit[1..].starts_with(|c: char| c.is_ascii_alphabetic());
    let is_digit = |c: char| c.is_ascii_digit();
    before.trim_end_matches(' ').ends_with(is_digit)
        && after.trim_start_matches(' ').starts_with(is_digit)
        && !is_hemisphere
}

/// With the standard abbreviations, and no indentation.
pub fn shorten(text: &str) -> String {
    let short = |word: &str| {
        ABBREVIATIONS
            .split(',')
            .filter_map(|pair| pair.split_once(' '))
            .find(|(long, _)| *long == word)
            .map_or(word, |(_, short)| short)
            .to_owned()
    };
    let piece = |piece: &str| {
        let (word, sign) =
            piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
        short(word) + sign
    };
    let line = |line: &str| {
        line.split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .split_inclusive(|c: char| !c.is_alphanumeric())
            .map(piece)
            .collect::<String>()
    };
    text.to_uppercase()
        .lines()
        .map(line)
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n")
}

pub fn frame(identity: &str, text: &str) -> String {
    format!(
        "ZCZC {identity}\r\n{}\r\nNNNN\r\n\n",
        text.replace('\n', "\r\n")
    )
}

/// Of a frame, counting each shift between letters and figures. Some transmitters shift again after
/// a space.
pub fn airtime(frame: &str) -> Duration {
    let mut in_figures = None;
    let mut after_space = false;
    let mut characters = 0_u32;
    for c in frame.chars() {
        let is_figure = Some(FIGURES.contains(c)).filter(|_| !c.is_whitespace());
        characters += 1 + u32::from(
            is_figure.is_some()
                && (is_figure != in_figures || (after_space && in_figures == Some(true))),
        );
        in_figures = is_figure.or(in_figures);
        after_space = is_figure.is_none();
    }
    CHARACTER * characters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_marks_that_close_a_us_product_are_left_out() {
        assert_eq!(to_ita2("GALE.\n\n$$").unwrap(), "GALE.");
    }

    #[test]
    fn a_sign_that_compares_is_spelt_out() {
        assert_eq!(
            to_ita2("VIS<1 NM, SEAS >= 4 M").unwrap(),
            "VIS LESS THAN 1 NM, SEAS AT LEAST 4 M"
        );
    }

    #[test]
    fn a_star_is_a_product_only_between_sizes() {
        assert_eq!(
            to_ita2("* RAFT 20*5 M IN 41*30N").unwrap(),
            "- RAFT 20X5 M IN 41-30N"
        );
    }

    #[test]
    fn text_is_held_to_ita2_and_its_shifts_are_counted() {
        assert_eq!(to_ita2("\"ADA\"; 5%").unwrap(), "'ADA', 5 PCT");
        assert!(to_ita2("A ^").is_err() && to_ita2("ZCZC AA01").is_err());
        assert_eq!(airtime("AB12 3C"), CHARACTER * (7 + 4));
        assert_eq!(
            shorten("  Southwesterly 5,  becoming variable.\n\nM/V NEXTDOOR"),
            "SW 5, BECMG VRB.\nM/V NEXTDOOR"
        );
    }
}
