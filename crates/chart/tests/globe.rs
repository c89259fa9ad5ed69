use chart::{Figure, Footprint, Limits, Navarea, Position, Zone};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn places_lie_in_their_areas() {
    for (lat, lon, area) in [
        (43.0, -69.0, "IV"),
        (55.0, 179.9, "XII"),
        (-20.0, -179.0, "XIV"),
        (89.0, 0.0, "XIX"),
        (35.0, 18.0, "III"),
    ] {
        assert_eq!(
            Limits::built_in().area_at(Position::new(lat, lon)),
            Navarea::read(area),
            "{lat} {lon}"
        );
    }
}

#[test]
fn a_satellite_reaches_an_area_when_it_covers_any_part() {
    let americas = Footprint { longitude: -98.0 };
    assert!(
        americas.covers(Position::new(76.0, -98.0)) && !americas.covers(Position::new(77.0, -98.0))
    );
    assert!(americas.reaches(&Zone::circle(Position::new(80.0, -98.0), 250.0)));
    assert!(!americas.reaches(&Zone::circle(Position::new(80.0, -98.0), 200.0)));
    assert!(americas.reaches(&Zone::rectangle(-10.0, 170.0, 20.0, 20.0)));
    assert!(!americas.reaches(Limits::built_in().of(Navarea::new(8).unwrap())));
}

#[test]
fn minutes_round_into_the_next_degree() {
    assert_eq!(
        Position::new(-32.999_99, 165.046_83).to_string(),
        "33-00.00S 165-02.81E"
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_drawn_circle_agrees_with_distance(
        lat in -90.0..=90.0, lon in -180.0..=180.0, radius in 5.0..999.0, bearing in 0.0..360.0,
    ) {
        let centre = Position::new(lat, lon);
        let zone = Zone::circle(centre, radius);
        prop_assert!(zone.contains(centre.travel(bearing, radius * 0.95)));
        prop_assert!(!zone.contains(centre.travel(bearing, radius * 1.05)));
    }

    #[test]
    fn a_rectangle_is_the_same_cut_or_whole(
        west in -180.0..180.0, width in 0.1..360.0, lat in -30.0..30.0, lon in -180.0..180.0,
    ) {
        let figure = Figure::Rectangle { south: -10.0, west, height: 20.0, width };
        prop_assert_eq!(
            figure.zone().contains(Position::new(lat, lon)),
            figure.contains(Position::new(lat, lon)),
        );
    }
}

#[test]
fn land_is_told_from_sea_on_both_sides_of_the_180th_meridian() {
    let inland = |lat, lon| chart::Position::new(lat, lon).is_inland_by(40.0);
    assert!(
        inland(23.0, 10.0) && inland(62.0, 110.0) && inland(40.0, -100.0) && inland(67.5, 179.5)
    );
    assert!(
        !inland(42.0, 50.5) && !inland(66.0, -10.0) && !inland(-17.0, 0.0) && !inland(51.9, 4.3)
    );
}
