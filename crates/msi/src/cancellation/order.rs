//! The wordings that surely cancel.

use std::cell::LazyCell;
use std::ops::Range;

use winnow::Parser;
use winnow::ascii::{multispace0, space0};
use winnow::combinator::{alt, not, opt, peek, preceded, repeat};
use winnow::error::EmptyError;
use winnow::token::one_of;

use super::list::{Layout, Run, Style, list};
use super::sentence::{self, label, one_among};
use super::{fragment, lead_in};
use crate::grammar::time_group::{Clock, any_time};
use crate::grammar::{Parsed, TimeGroup, gap};
use crate::purport::is_among;

pub(super) const CANCEL: &str = "CANCEL CANCELS CANCELAR CANCELA CANCELESE ANNULER ANNULE ANNULEZ \
    ANULAR ANULA ANULESE";
const CANCELLED: &str = "CANCELLED CANCELED ANNULE ANNULES CANCELADO CANCELADOS ANULADO ANULADOS";
pub(super) const THIS: &str = "THIS CE CET ESTE ESTA";
pub(super) const ITSELF: &str = "MSG MSGS MESSAGE MESSAGES WARNING WARNINGS WARN WNG NAVWARN NAV \
    NAVIGATIONAL NAVAREA NAVTEX COASTAL BULLETIN BROADCAST NOTICE MENSAJE MENSAGEM AVISO \
    RADIOAVISO AVIS AVURNAV";
/// Every order has a word that begins so, and none is looked for after the last of them.
const STEMS: [&str; 5] = ["CAN", "CNL", "ANUL", "ANNUL", "EXPIRE"];
const PARAGRAPH: &str = "PARA PARAGRAPH PAREGRAPH";
const FOLLOWING: &str = "FOLLOWING SUIVANTS SIGUIENTES SEGUINTES";
const PLURAL: &str = "ARE HAVE SONT QUEDAN FICAM";
const AUXILIARY: &str = "IS ARE HAS HAVE BEEN HEREBY NOW EST SONT QUEDA QUEDAN FICA FICAM ESTA";

/// One order to cancel, from a sentence that is understood from end to end.
#[derive(Clone, Debug, Default)]
pub(super) struct Order {
    pub runs: Vec<Run>,
    pub itself: bool,
    pub time: Option<TimeGroup>,
    pub span: Range<usize>,
    /// The span without the "AND THIS MSG" and the time that follow the last reference.
    pub cancelling_words: Range<usize>,
    /// It starts with what is cancelled, so any word before it would change the meaning.
    pub is_passive: bool,
    /// Its list may go on in further items.
    pub has_items: bool,
    /// Where its sentence ends, after any reason that it gives.
    pub end: usize,
    /// Words outside its sentence deny, limit or delay it, so it is only asked about.
    pub is_qualified: bool,
}

pub(super) fn find(text: &str) -> Vec<Order> {
    let mut orders = Vec::new();
    let mut input = text;
    let governed = LazyCell::new(|| lead_in::governed(text));
    let last_stem = STEMS
        .iter()
        .filter_map(|stem| memchr::memmem::rfind(text.as_bytes(), stem.as_bytes()))
        .max();
    loop {
        input = input.trim_start_matches(|c: char| !c.is_ascii_alphanumeric());
        if last_stem.is_none_or(|at| at < text.len() - input.len()) {
            return orders;
        }
        let start = input;
        if let Ok(mut found) = chain(text, &mut input)
            && let Some(first) = found.first().cloned()
            && let Some(last) = found.last_mut()
        {
            let is_governed = governed[first.span.start];
            let reason = sentence::close(input, last).filter(|_| sentence::opens(text, &first));
            if is_governed || reason.is_some() {
                last.end += reason.map_or(0, str::len);
                let is_qualified = is_governed || fragment::qualifies(text, &first, last);
                orders.extend(found.into_iter().map(|order| Order {
                    is_qualified,
                    ..order
                }));
            }
        }
        // What was read and refused is not read again: its end alone would be a false reading.
        if input.len() == start.len() {
            input = input.trim_start_matches(|c: char| c.is_ascii_alphanumeric());
        }
    }
}

/// Orders that share a sentence, and stand or fall together.
fn chain<'a>(text: &'a str, input: &mut &'a str) -> Parsed<Vec<Order>> {
    let mut orders = vec![order(text, input)?];
    loop {
        let joined = alt((
            (gap, one_among("AND ET Y E"), multispace0).void(),
            (space0, one_of([',', ';']), multispace0).void(),
            space0.void(),
        ));
        let next = preceded((joined, peek(one_among(CANCEL))), |input: &mut &'a str| {
            order(text, input)
        });
        match opt(next).parse_next(input)? {
            Some(next) => orders.push(next),
            None => return Ok(orders),
        }
    }
}

fn order<'a>(text: &'a str, input: &mut &'a str) -> Parsed<Order> {
    let offset = |rest: &str| text[..text.len() - rest.len()].trim_end().len();
    let start = text.len() - input.len();
    let mut order = if let Some(order) = opt(itself_first).parse_next(input)? {
        order
    } else if let Some(verb) = opt(verb).parse_next(input)? {
        object(input, verb)?
    } else if let Some(order) = opt(following_are_cancelled).parse_next(input)? {
        order
    } else if sentence::may_start_subject(&text[..start]) {
        passive(input)?
    } else {
        return Err(EmptyError);
    };
    order.cancelling_words = start..offset(input);
    if order.time.is_none() {
        order.time = opt(when).parse_next(input)?;
    }
    if order.time.is_none() && !order.runs.is_empty() {
        let and = || (gap, opt(alt((one_among("AND ET Y E"), "&"))), multispace0);
        let paragraph = (one_among(THIS), multispace0, one_among(PARAGRAPH));
        let joined = and().take().verify(|joint: &str| !joint.trim().is_empty());
        if opt((joined, this_message)).parse_next(input)?.is_some() {
            order.itself = true;
            order.time = opt(when).parse_next(input)?;
        } else {
            opt((and(), paragraph)).parse_next(input)?;
        }
    }
    order.span = start..offset(input);
    order.end = order.span.end;
    *input = &text[order.span.end..];
    Ok(order)
}

fn spaced<'a>(choices: &'static str) -> impl Parser<&'a str, &'a str, EmptyError> {
    preceded(multispace0, one_among(choices))
}

fn nouns(input: &mut &str) -> Parsed<()> {
    let more = repeat(0..=2, (space0, one_among(ITSELF))).map(|()| ());
    (spaced(ITSELF), more).void().parse_next(input)
}

fn this_message(input: &mut &str) -> Parsed<()> {
    (spaced(THIS), nouns).void().parse_next(input)
}

fn when(input: &mut &str) -> Parsed<TimeGroup> {
    let on = repeat(0..=2, spaced("ON AT EL EM LE A AS LAS DIA EFFECTIVE")).map(|()| ());
    // "AFTER 15 APR" is not the start of that day.
    let after = preceded((spaced("AFTER BY"), multispace0), any_time)
        .verify(|time| time.clock() != Clock::DateAlone);
    preceded(gap, alt((after, preceded((on, gap), any_time)))).parse_next(input)
}

fn itself_at(time: Option<TimeGroup>) -> Order {
    Order {
        itself: true,
        time,
        ..Order::default()
    }
}

/// The wordings by which a message ends itself alone, apart from "CANCEL THIS MSG".
fn itself_first(input: &mut &str) -> Parsed<Order> {
    let auxiliaries = |choices| repeat(0..=3, spaced(choices)).map(|()| ());
    let will_end = (
        this_message,
        auxiliaries("IS WILL BE TO SERA"),
        alt((spaced(CANCELLED), spaced("EXPIRES EXPIRE CANCELS"))),
    );
    let is_cancelled = (this_message, auxiliaries(AUXILIARY), spaced(CANCELLED));
    let self_cancelling = (
        opt((this_message, spaced("IS"), multispace0)),
        "SELF",
        one_of([' ', '-']),
        one_among("CANCELLING CANCELING"),
    );
    let short_verb = alt((
        (one_among(CANCEL), opt(spaced(THIS)), opt(nouns)).void(),
        (one_among("CAN CNL CANX CANC"), this_message).void(),
    ));
    let as_subject = |time| Order {
        is_passive: true,
        ..itself_at(time)
    };
    alt((
        preceded(short_verb, when).map(|time| itself_at(Some(time))),
        preceded(will_end, when).map(|time| as_subject(Some(time))),
        alt((is_cancelled.void(), self_cancelling.void())).map(|()| as_subject(None)),
    ))
    .parse_next(input)
}

/// "CANCEL", or "THIS MSG CANCELS AND REPLACES".
fn verb<'a>(input: &mut &'a str) -> Parsed<&'a str> {
    let subject = alt((
        (
            one_among(THIS),
            opt(nouns),
            opt(spaced("HEREBY")),
            peek(spaced("CANCELS ANNULE CANCELA ANULA")),
        )
            .void(),
        one_among("PLEASE SE").void(),
    ));
    let replaces = (
        spaced("AND ET Y E"),
        spaced("REPLACES SUPERSEDES REMPLACE REEMPLAZA SUBSTITUI"),
    );
    (opt(subject), spaced(CANCEL), opt(replaces))
        .map(|(_, verb, _)| verb)
        .parse_next(input)
}

fn is_english(verb: &str) -> bool {
    is_among("CANCEL CANCELS CANCELLED CANCELED", verb)
}

/// "THE FOLLOWING WARNINGS".
fn the_following(input: &mut &str) -> Parsed<()> {
    let article = opt(spaced("THE LES LOS OS"));
    (article, opt(nouns), spaced(FOLLOWING), opt(plural_nouns))
        .void()
        .parse_next(input)
}

fn plural_nouns(input: &mut &str) -> Parsed<()> {
    (
        opt(spaced("NAVIGATIONAL NAV")),
        spaced("WARNING WARNINGS MESSAGE MESSAGES MSG MSGS AVISOS"),
    )
        .void()
        .parse_next(input)
}

fn items(input: &mut &str, verb: &str) -> Parsed<Order> {
    (gap, opt(label), multispace0).parse_next(input)?;
    let style = Style {
        layout: Layout::Items,
        is_english: is_english(verb),
    };
    Ok(Order {
        runs: list(input, style)?,
        has_items: true,
        ..Order::default()
    })
}

fn object(input: &mut &str, verb: &str) -> Parsed<Order> {
    let has_items = opt(alt((the_following, (space0, ':').void())))
        .parse_next(input)?
        .is_some();
    if has_items {
        return items(input, verb);
    }
    let itself = opt(this_message).parse_next(input)?.is_some();
    if itself
        && opt((spaced("AND ET Y E"), not(spaced(CANCEL))))
            .parse_next(input)?
            .is_none()
    {
        return Ok(itself_at(None));
    }
    multispace0.parse_next(input)?;
    let style = Style {
        layout: Layout::Object,
        is_english: is_english(verb),
    };
    Ok(Order {
        runs: list(input, style)?,
        itself,
        ..Order::default()
    })
}

fn following_are_cancelled(input: &mut &str) -> Parsed<Order> {
    let auxiliaries = repeat(0..=3, spaced(AUXILIARY)).map(|()| ());
    let verb = preceded((the_following, auxiliaries), spaced(CANCELLED)).parse_next(input)?;
    Ok(Order {
        is_passive: true,
        ..items(input, verb)?
    })
}

/// "NAVAREA IV 7/26 IS CANCELLED".
fn passive(input: &mut &str) -> Parsed<Order> {
    let style = Style {
        layout: Layout::Subject,
        is_english: true,
    };
    let runs = list(input, style)?;
    let is_one = matches!(&runs[..], [only] if only.count() == 1);
    let itself = opt((spaced("AND ET Y E"), this_message))
        .parse_next(input)?
        .is_some();
    // ARE after one warning means that the rest of the list was missed.
    let auxiliary =
        spaced(AUXILIARY).verify(|word: &str| itself || !is_one || !is_among(PLURAL, word));
    let now = (repeat(0..=3, auxiliary).map(|()| ()), spaced(CANCELLED));
    let later = (spaced("WILL"), spaced("BE"), spaced(CANCELLED), peek(when));
    let verb = opt(alt((now.void(), later.void()))).parse_next(input)?;
    verb.ok_or(EmptyError)?;
    opt((
        spaced("AND"),
        spaced("REPLACED SUPERSEDED"),
        spaced("BY"),
        this_message,
    ))
    .parse_next(input)?;
    Ok(Order {
        runs,
        itself,
        is_passive: true,
        ..Order::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_for_cancelling_has_a_stem() {
        for word in CANCEL.split(' ').chain(CANCELLED.split(' ')) {
            assert!(STEMS.iter().any(|stem| word.starts_with(stem)), "{word}");
        }
    }
}
