use msi::Reading;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const FAR: f64 = 2.0;
const CLOSE: f64 = 0.01;
const TRIANGLE: [(f64, f64); 3] = [(10.0, 179.5), (11.0, 180.5), (9.0, 181.0)];
const CORNERS: &str = "10-00N 179-30E, 11-00N 179-30W,\n09-00N 179-00W";

fn sketch(tool: Tool, drawn: &[(f64, f64)], miles_per_pixel: f64) -> Result<Sketch> {
    let drawn: Vec<_> = drawn
        .iter()
        .map(|(lat, lon)| Position::new(*lat, *lon))
        .collect();
    Sketch::new(tool, &drawn, miles_per_pixel)
}

/// `|` marks the cursor.
fn written(text: &str, tool: Tool, drawn: &[(f64, f64)]) -> String {
    let cursor = text.chars().position(|sign| sign == '|').unwrap();
    let text = text.replace('|', "");
    let sketch = sketch(tool, drawn, FAR).unwrap();
    let insertion = sketch.write_into(&text, cursor..cursor).unwrap();
    insertion.apply(&text)
}

#[test]
fn the_precision_follows_the_scale() {
    let spelt = |scale| sketch(Tool::Point, &[(-32.3108, 165.0468)], scale).unwrap();
    assert_eq!(spelt(FAR).list(), "32-19S 165-03E");
    assert_eq!(spelt(0.1).list(), "32-18.6S 165-02.8E");
    assert_eq!(spelt(CLOSE).list(), "32-18.65S 165-02.81E");
}

#[test]
fn sixty_minutes_carry_into_the_degree() {
    let point = sketch(Tool::Point, &[(9.99999, -0.00001)], CLOSE).unwrap();
    assert_eq!(point.list(), "10-00.00N 000-00.00E");
}

#[test]
fn an_area_runs_across_the_180th_meridian() {
    assert_eq!(
        written("FIRING|", Tool::Area, &TRIANGLE),
        format!("FIRING IN AREA BOUND BY\n{CORNERS}.")
    );
}

#[test]
fn words_that_are_typed_already_are_not_repeated() {
    for typed in ["FIRING IN |", "FIRING IN AREA BOUND BY\n|"] {
        assert_eq!(
            written(typed, Tool::Area, &TRIANGLE),
            format!("FIRING IN AREA BOUND BY\n{CORNERS}.")
        );
    }
}

#[test]
fn a_circle_fills_both_fields_of_a_template() {
    assert_eq!(
        written(
            "|OIL WITHIN {RADIUS} MILES OF {POSITION}.\nKEEP CLEAR.",
            Tool::Circle,
            &[(40.0, -60.0), (40.5, -60.0)]
        ),
        "OIL WITHIN 30 MILES OF 40-00N 060-00W.\nKEEP CLEAR."
    );
}

#[test]
fn a_point_can_be_the_centre_of_a_typed_circle() {
    assert_eq!(
        written("OIL WITHIN 5 MILES OF|", Tool::Point, &[(40.0, -60.0)]),
        "OIL WITHIN 5 MILES OF 40-00N 060-00W."
    );
}

#[test]
fn a_point_after_an_area_does_not_become_its_corner() {
    let area = format!("FIRING IN AREA BOUND BY\n{CORNERS}.");
    assert_eq!(
        written(&format!("{area}|"), Tool::Point, &[(10.0, 178.0)]),
        format!("{area}\nALSO IN 10-00N 178-00E.")
    );
}

#[test]
fn a_cursor_inside_a_position_leaves_it_whole() {
    let text = written("BÖJA IN 41-0|0N 061-00W.", Tool::Point, &[(40.0, -60.0)]);
    assert_eq!(text, "BÖJA IN 41-00N 061-00W.\n40-00N 060-00W.");
}

#[test]
fn a_cursor_inside_a_cancellation_leaves_it_whole() {
    assert_eq!(
        written("CANCEL THIS| MSG.", Tool::Area, &TRIANGLE),
        format!("CANCEL THIS MSG.\nIN AREA BOUND BY\n{CORNERS}.")
    );
}

#[test]
fn a_selection_is_replaced() {
    let text = "BUOY IN 41-00N 061-00W UNLIT.";
    let point = sketch(Tool::Point, &[(40.0, -60.0)], FAR).unwrap();
    let insertion = point.write_into(text, 8..22).unwrap();
    assert_eq!(insertion.apply(text), "BUOY IN 40-00N 060-00W UNLIT.");
}

#[test]
fn corners_that_round_to_one_are_refused() {
    let tiny = [(10.0, 10.0), (10.001, 10.0), (10.0, 10.001)];
    assert!(sketch(Tool::Area, &tiny, FAR).is_err());
}

#[test]
fn a_side_that_would_be_read_the_other_way_round_is_refused() {
    assert!(sketch(Tool::Line, &[(0.0, -100.0), (0.0, 100.0)], FAR).is_err());
}

fn any_sketch() -> impl Strategy<Value = Sketch> {
    let tool = prop::sample::select(Tool::ALL.to_vec());
    let scale = prop::sample::select(vec![FAR, 0.1, CLOSE]);
    let place = (-85.0..85.0_f64, -540.0..540.0_f64);
    (tool, scale, place, 3..9_u8).prop_map(|(tool, scale, (lat, lon), corners)| {
        let count = match tool {
            Tool::Point => 1,
            Tool::Circle => 2,
            Tool::Line | Tool::Area => corners,
        };
        let drawn: Vec<_> = (0..count)
            .map(|corner| f64::from(corner) * std::f64::consts::TAU / f64::from(corners))
            .map(|angle| (lat + angle.cos(), lon + angle.sin()))
            .collect();
        sketch(tool, &drawn, scale).unwrap()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(16),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn each_of_several_shapes_is_read_back_wherever_the_cursor_is(
        sketches in prop::collection::vec((any_sketch(), 0..200_usize), 1..4),
    ) {
        let mut text = String::from("NORTH PACIFIC.\n1. FIRING.\n2. CANCEL THIS MSG.");
        for (count, (sketch, cursor)) in sketches.iter().enumerate() {
            // After such words, a point is meant to join the shape.
            let cursor = if sketch.tool == Tool::Point { usize::MAX } else { *cursor };
            text = sketch.write_into(&text, cursor..cursor).unwrap().apply(&text);
            let reading = Reading::of(&text, None);
            prop_assert_eq!(reading.shapes.len(), count + 1, "{}", text);
            let drawn = sketch.shape().outline();
            let is_drawn = |read: Vec<Position>| {
                read.len() == drawn.len()
                    && read.iter().zip(&drawn).all(|(one, other)| one.miles_to(*other) < 0.01)
            };
            let is_read = reading.shapes.iter().any(|mark| is_drawn(mark.value.outline()));
            prop_assert!(is_read, "{}", text);
        }
    }
}
