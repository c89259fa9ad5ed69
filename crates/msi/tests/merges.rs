//! No warning vanishes into its neighbour, and none that has ended comes back.

use msi::import::{Contents, read_all};

const WRECK: &str = "WRECK IN 33-10N 069-20W.";
const MINE: &str = "MINE ADRIFT IN 35-00N 060-00W.";

fn import(text: &str) -> Contents {
    read_all(text.as_bytes()).unwrap()
}

fn warnings(text: &str) -> Vec<String> {
    let show = |one: &msi::import::Incoming| format!("{}: {}", one.reference, one.text);
    import(text).warnings.iter().map(show).collect()
}

#[test]
fn an_odd_heading_with_a_sure_number_starts_a_warning() {
    for heading in [
        "NAVAERA IV 502/26",
        "NAVARE IV 502/26",
        "1. NAVAREA IV 502/26",
        "(B) NAVAREA IV 502/26",
        "* NAVAREA IV 502/26",
        "• NAVAREA IV 502/26",
        "**NAVAREA IV 502/26**",
        "502/26",
        "NO. 502/26",
    ] {
        for (above, below) in [("\n\n", "\n"), ("\n", "\n"), ("\n\n", " ")] {
            let text = format!("NAVAREA IV 501/26\n{WRECK}{above}{heading}{below}{MINE}");
            let both = [
                format!("NAVAREA IV 501/26: {WRECK}"),
                format!("NAVAREA IV 502/26: {MINE}"),
            ];
            assert_eq!(warnings(&text), both, "{text}");
        }
    }
}

#[test]
fn a_heading_with_no_sure_number_is_left_out_with_its_text() {
    for heading in [
        "NAVAREA IV 5O2/26",
        "NAVAREA IV 502A/26",
        "NAVAREA IV 502/2G",
        "NAVAREA IV 502//26",
        "NAVAREA 1V 502/26",
        "NVRA IV 502/26",
        "- NAVAREA IV 5O2/26",
        "12/19",
    ] {
        let text = format!("NAVAREA IV 501/26\n{WRECK}\n\n{heading}\n{MINE}");
        assert_eq!(warnings(&text), [format!("NAVAREA IV 501/26: {WRECK}")]);
        assert_eq!(import(&text).left_out[0].text, format!("{heading}\n{MINE}"));
    }
}

#[test]
fn a_heading_needs_no_full_stop_above_it() {
    for gap in [" ", "\n"] {
        for text in ["WRECK IN 33-10N 069-20W", "LIGHT UNLIT"] {
            let text = format!("NAVAREA IV 501/26{gap}{text}\nNAVAREA IV 502/26 {MINE}");
            assert_eq!(warnings(&text)[1], format!("NAVAREA IV 502/26: {MINE}"));
        }
    }
}

#[test]
fn a_list_of_references_stays_in_its_warning() {
    for body in [
        "CANCEL THE FOLLOWING:\n\n1. NAVAREA IV 498/26\n\n2. NAVAREA IV 499/26\nWRECKS REMOVED.",
        "WARNINGS IN FORCE.\n\n* NAVAREA IV 498/26\nWRECK.\n\n499/26\nMINE.",
        "1. WRECK REMOVED.\n\n2. NAVAREA IV 498/26 EXTENDED.",
    ] {
        let text = format!("NAVAREA IV 501/26\n{body}");
        assert_eq!(warnings(&text), [format!("NAVAREA IV 501/26: {body}")]);
    }
}

#[test]
fn a_row_with_an_open_quote_is_listed_with_the_rows_that_it_swallowed() {
    for last in ["\"WRECK D\"", "WRECK D"] {
        let contents = import(&format!(
            "number,text\n501/26,\"A \"\"B\"\"\nC\"\n502/26,\"WRECK B\n503/26,WRECK C\n504/26,{last}"
        ));
        assert_eq!(contents.warnings.len(), 1);
        assert!(contents.left_out[0].why.contains("not closed"));
        assert!(contents.left_out[0].text.contains("504/26"));
    }
}

#[test]
fn an_open_quote_in_the_heading_row_is_refused() {
    let file = b"number,text,\"note\n1/26,A\n2/26,\"B\"\n3/26,C";
    assert_eq!(read_all(file).unwrap_err()[0].code, "open-quote");
}

#[test]
fn only_a_status_that_means_in_force_is_imported() {
    let with = |status| import(&format!("number,status,text\n1/26,,A\n2/26,{status},B"));
    for status in ["In force", "IN_FORCE", "active", "A", "en vigueur"] {
        assert_eq!(with(status).warnings.len(), 2, "{status}");
    }
    for status in [
        "not in force",
        "no longer in force",
        "superseded",
        "draft",
        "active?",
    ] {
        assert_eq!(with(status).warnings.len(), 1, "{status}");
        assert_eq!(with(status).left_out[0].place, "Line 3", "{status}");
    }
}
