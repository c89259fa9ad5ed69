#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for warning in msi::read_bulletin(&String::from_utf8_lossy(file)) {
        assert!(
            warning
                .positions
                .iter()
                .all(|at| at.lat.abs() <= 90.0 && at.lon.abs() <= 180.0)
        );
        let length = warning.text.chars().count();
        assert!(
            warning
                .problems
                .iter()
                .filter_map(|problem| problem.span)
                .all(|span| span.end <= length)
        );
    }
    msi::import::read(file).ok();
});
