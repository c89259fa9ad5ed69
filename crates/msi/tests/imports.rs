//! Warnings from spreadsheets, workbooks, JSON and XML.

use std::io::{Cursor, Write};

use msi::import::{Contents, read, read_all};
use time::macros::datetime;
use zip::write::SimpleFileOptions;

fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        let options = SimpleFileOptions::default().compression_level(Some(1));
        archive.start_file(name, options).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each sheet is given as the XML of its rows. Style 1 is a date.
fn workbook(sheets: &[&str], shared_string: &str) -> Vec<u8> {
    let relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut listed = String::new();
    let mut links = String::new();
    let mut parts = Vec::new();
    for (rows, n) in sheets.iter().zip(1..) {
        listed += &format!(r#"<sheet name="List {n}" sheetId="{n}" r:id="s{n}"/>"#);
        links += &format!(
            r#"<Relationship Id="s{n}" Type="{relation}/worksheet" Target="worksheets/{n}.xml"/>"#
        );
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{n}.xml"), sheet));
    }
    let book = format!(r#"<workbook xmlns:r="{relation}"><sheets>{listed}</sheets></workbook>"#);
    let root = format!(
        r#"<Relationship Id="b" Type="{relation}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    let formats = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>"#;
    for (name, content) in [
        (
            "_rels/.rels",
            format!("<Relationships>{root}</Relationships>"),
        ),
        ("xl/workbook.xml", book),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{links}</Relationships>"),
        ),
        (
            "xl/styles.xml",
            format!("<styleSheet>{formats}</styleSheet>"),
        ),
        (
            "xl/sharedStrings.xml",
            format!("<sst><si><t>{shared_string}</t></si></sst>"),
        ),
    ] {
        parts.push((name.into(), content));
    }
    zipped(&parts)
}

/// A cell that starts with `@` is a date, as its count of days.
fn rows(lines: &[&[&str]]) -> String {
    let cell = |text: &&str| match text.strip_prefix('@') {
        Some(days) => format!(r#"<c s="1"><v>{days}</v></c>"#),
        None if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        None => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row =
        |cells: &&[&str]| format!("<row>{}</row>", cells.iter().map(cell).collect::<String>());
    lines.iter().map(row).collect()
}

fn places(contents: &Contents) -> Vec<&str> {
    contents
        .left_out
        .iter()
        .map(|piece| piece.place.as_str())
        .collect()
}

fn refusal(file: &[u8]) -> String {
    read_all(file).unwrap_err().remove(0).message
}

#[test]
fn a_workbook_and_xml_import_as_a_bulletin_does() {
    let bulletin = read(b"010930Z MAR 26\nNAVAREA IV 7/26\nLIGHT & RACON\nUNLIT.").unwrap();
    let text = "LIGHT &amp; RACON\nUNLIT.";
    let sheet = rows(&[
        &["Series", "No", "Issued", "Text"],
        &["NAVAREA IV", "7", "@46082.395833333336", text],
    ]);
    assert_eq!(read(&workbook(&[&sheet], "")).unwrap(), bulletin);
    let xml = format!(
        "<?xml version=\"1.0\"?><broadcast-warn><broadcastWarnEntity>\n<msgYear>2026</msgYear>\
         <msgNumber>7</msgNumber><navArea>4</navArea><text>{text}\n</text><status>A</status>\
         <issueDate>010930Z MAR 2026</issueDate><cancelDate/></broadcastWarnEntity>\
         </broadcast-warn>"
    );
    assert_eq!(read(xml.as_bytes()).unwrap(), bulletin);
}

#[test]
fn a_title_a_column_a_sheet_and_a_bad_row_are_listed() {
    let sheet = rows(&[
        &["Warnings in force"],
        &["Number", "Text", "Officer"],
        &["7/26", "WRECK", "AB"],
        &["soon", "SHOAL"],
    ]);
    let contents = read_all(&workbook(&[&sheet, &sheet], "")).unwrap();
    assert_eq!(contents.warnings.len(), 1);
    assert_eq!(
        places(&contents),
        ["Row 1", "Column 3", "Sheet \"List 2\"", "Row 4"]
    );
    assert_eq!(contents.left_out[3].text, "soon | SHOAL");
}

#[test]
fn a_table_that_cannot_list_a_second_sheet_refuses_it() {
    let sheet = rows(&[&["Name"], &["ALFA"]]);
    let table = sheet::Table::read(&workbook(&[&sheet, &sheet], ""), &[&["name"]], 1);
    assert_eq!(table.unwrap_err().code, "twin-sheet");
}

#[test]
fn a_bad_line_is_named_though_empty_lines_stand_above_it() {
    let file = b"number,text\n7/26,WRECK\n\n\n8/26,\n";
    assert_eq!(places(&read_all(file).unwrap()), ["Line 5"]);
    assert_eq!(
        read(file).unwrap_err()[0].message,
        "Line 5: it has no text."
    );
}

#[test]
fn a_record_marked_cancelled_is_listed() {
    for file in [
        r#"{"notes": [], "list": [{"no": "7/26", "text": "A"}, {"text": "B", "status": "C"}]}"#,
        "<all><w><no>7/26</no><text>A</text></w><w status='C'><text>B</text></w></all>",
    ] {
        let contents = read_all(file.as_bytes()).unwrap();
        assert_eq!(places(&contents), ["Record 2"], "{file}");
        assert!(contents.left_out[0].why.contains("no longer in force"));
    }
}

#[test]
fn a_file_of_cancelled_warnings_is_refused_as_such() {
    let file = "number,status,text\n7/26,Annulé,WRECK\n8/26,cancelled,SHOAL";
    assert!(refusal(file.as_bytes()).contains("every warning as no longer in force"));
}

#[test]
fn a_row_may_give_its_number_in_its_text() {
    let warnings = read(b"date,text\n2026-03-01,\"NAVAREA XIX 7/26\nWRECK\"").unwrap();
    assert_eq!(warnings[0].reference.to_string(), "NAVAREA XIX 7/26");
    assert_eq!(warnings[0].text, "WRECK");
}

#[test]
fn a_date_saved_as_a_number_keeps_its_time_of_day() {
    for days in ["46082.395833333", "46082,39583", "46082.3958"] {
        let warnings = read(format!("number;issued;text\n7;{days};WRECK").as_bytes()).unwrap();
        assert_eq!(
            warnings[0].issued_at,
            Some(datetime!(2026-03-01 9:30 UTC)),
            "{days}"
        );
    }
}

#[test]
fn a_number_that_became_a_date_is_refused() {
    for typed in [
        "46082",
        "Mar-26",
        "26-Mar",
        "3/26/2026",
        "2026-03-01",
        "26/03",
    ] {
        let why = refusal(format!("number,year,text\n{typed},2026,WRECK").as_bytes());
        assert!(why.contains("looks like a date"), "{typed}: {why}");
    }
    let sheet = rows(&[&["number", "year", "text"], &["@46082", "2026", "WRECK"]]);
    assert!(refusal(&workbook(&[&sheet], "")).contains("looks like a date"));
}

#[test]
fn a_number_that_became_a_quotient_is_refused() {
    assert!(refusal(b"number,year,text\n0.115,2026,WRECK").contains("gives no number"));
}

#[test]
fn a_small_workbook_cannot_fill_memory_with_cells() {
    let far_cell = |row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#);
    let wide: String = (1..200).map(far_cell).collect();
    assert!(refusal(&workbook(&[&wide], "")).contains("2000000 cells"));
}

#[test]
fn a_small_workbook_cannot_fill_memory_when_it_is_unpacked() {
    assert!(refusal(&workbook(&[""], &" ".repeat(65 << 20))).contains("64 MB"));
}

#[test]
fn other_formats_are_refused_with_the_remedy() {
    let open_document = zipped(&[("content.xml".into(), "<document/>".into())]);
    for file in [
        &open_document[..],
        b"\xD0\xCF\x11\xE0",
        b"%PDF-1.7",
        b"PK\x03\x04",
    ] {
        assert!(refusal(file).contains("Save it as"));
    }
}

#[test]
fn xml_that_is_cut_short_or_defines_entities_is_refused() {
    assert!(refusal(b"<all><w><no>7/26</no><text>A</text></w>").contains("not complete"));
    let defined = b"<!DOCTYPE a [<!ENTITY b \"c\">]><a><text>&b;</text></a>";
    assert!(refusal(defined).contains("entity"));
}
