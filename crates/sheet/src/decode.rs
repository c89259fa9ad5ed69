use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use egc::Problem;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use unicode_normalization::UnicodeNormalization;

/// A text file in any encoding, with `\n` between its lines.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let foreign = [
        (&b"PK\x03\x04"[..], "an Office or ZIP file"),
        (
            b"\xD0\xCF\x11\xE0",
            "an old Office file (.xls or .doc), or one with a password",
        ),
        (b"%PDF", "a PDF"),
        (b"\x1F\x8B", "compressed"),
        (b"{\\rtf", "rich text"),
    ];
    if let Some((_, what)) = foreign.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Problem::error(
            "not-text",
            "file",
            format!("This file is {what}. Save it as plain text or CSV."),
        ));
    }
    let (text, encoding, _) = encoding_of(bytes).decode(bytes);
    let pieces = || bytes.utf8_chunks();
    let sound = pieces()
        .flat_map(|piece| piece.valid().chars())
        .filter(|c| !c.is_ascii())
        .count();
    let stray = pieces().filter(|piece| !piece.invalid().is_empty()).count();
    if stray > 0 && sound > stray && encoding != UTF_16LE && encoding != UTF_16BE {
        let line = pieces()
            .next()
            .map_or(0, |piece| piece.valid().matches('\n').count())
            + 1;
        return Err(Problem::error(
            "mixed-encoding",
            "file",
            format!(
                "The file is UTF-8, but line {line} has a byte in another encoding. Retype \
                 that line, and save it as UTF-8."
            ),
        ));
    }
    // DOS marks the end of a file with ^Z.
    let text = tidy(text.trim_end_matches(['\0', '\u{1a}']));
    if text.contains('\0') {
        return Err(Problem::error(
            "not-text",
            "file",
            "This file is not text. Save it as plain text or CSV.",
        ));
    }
    Ok(text)
}

/// One spelling for each letter and line break. Files joined together carry a byte-order mark each.
pub(crate) fn tidy(text: &str) -> String {
    let letters: String = text.replace('\u{feff}', "").nfc().map(narrow).collect();
    letters
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// East Asian keyboards type full-width letters and digits. Their punctuation stays, or it could
/// split a cell.
fn narrow(c: char) -> char {
    match c {
        '０'..='９' | 'Ａ'..='Ｚ' | 'ａ'..='ｚ' => char::from((u32::from(c) - 0xFEE0) as u8),
        other => other,
    }
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(2000)];
    let zeros = |offset: usize| {
        sample
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    if zeros(1) > sample.len() / 4 && zeros(1) > 4 * zeros(0) {
        return UTF_16LE;
    } else if zeros(0) > sample.len() / 4 && zeros(0) > 4 * zeros(1) {
        return UTF_16BE;
    } else if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    // A stray degree sign or accent is too little for the detector, and is Western nearly always.
    if !bytes
        .windows(3)
        .any(|run| run.iter().all(|byte| !byte.is_ascii()))
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}
