#![no_main]

use rescue::{fixes, forms};
use time::macros::datetime;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let now = datetime!(2026-03-10 12:00 UTC);
    let text = String::from_utf8_lossy(file);
    let reports = forms::read(&text, now);
    assert!(reports.is_empty() || !forms::is_routine(&text));
    for report in reports {
        // Postgres could not store it.
        assert!(!report.whole.contains('\0'));
        let possible = report.possible.iter().map(|place| place.position);
        for position in possible.chain(report.position) {
            assert!(position.lat.abs() <= 90.0 && position.lon.abs() <= 180.0);
        }
        let latest = now + time::Duration::minutes(10);
        assert!(report.position_at.is_none_or(|at| at <= latest));
    }
    if let Ok(intake) = fixes::check_ais(file, now) {
        assert!(intake.future_times <= intake.positions);
    }
});
