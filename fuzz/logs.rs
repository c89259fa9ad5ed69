#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for logged in monitor::logs::read(file, None)
        .iter()
        .flat_map(|log| &log.messages)
    {
        // Postgres could not store either.
        assert!(logged.text.as_ref().is_none_or(|text| !text.contains('\0')));
        assert!(logged.at.is_none_or(|at| (1900..2200).contains(&at.year())));
    }
    // `allships listen` cuts a line at the place that it is given.
    for line in String::from_utf8_lossy(file).lines() {
        let start = monitor::logs::marks::opening_at(line);
        assert!(start.is_none_or(|start| line.is_char_boundary(start)));
        monitor::logs::marks::share_of(line);
    }
});
