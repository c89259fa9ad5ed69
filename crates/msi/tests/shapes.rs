use chart::Shape;
use msi::Reading;

fn shapes(text: &str) -> String {
    let name = |shape: &Shape| match shape {
        Shape::Point(_) => "point".into(),
        Shape::Line(positions) => format!("line{}", positions.len()),
        Shape::Polygon(corners) => format!("area{}", corners.len()),
        Shape::Figure(chart::Figure::Circle { radius_nm, .. }) => format!("circle{radius_nm}"),
        _ => "box".into(),
    };
    Reading::of(text, None)
        .shapes
        .iter()
        .map(|shape| name(&shape.value))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn the_words_before_positions_make_the_shape() {
    let [a, b, c] = ["10N 40W", "11N 40W", "11N 41W"];
    assert_eq!(
        shapes(&format!(
            "1. IN AREAS BOUND BY:\n A. {a}, {b}, {c}.\n B. {a}, {b}, {c}.\n2. BUOY IN {a}."
        )),
        "area3 area3 point"
    );
    assert_eq!(
        shapes(&format!(
            "AREA BOUNDED BY LINES JOINING (A) {a} (B) {b} (C) {c}"
        )),
        "area3"
    );
    assert_eq!(
        shapes(&format!(
            "WITHIN 2 MILES OF TRACKLINE JOINING {a}, {b}. TUG IN {c}."
        )),
        "line2 point"
    );
    assert_eq!(
        shapes(&format!("WITHIN TWENTY-FIVE MILES OF: A. {a}. B. {b}.")),
        "circle25 circle25"
    );
    assert_eq!(
        shapes(&format!(
            "CENTRED ON {a} WITH A RADIUS OF 926 METRES. MOVED FROM {b} TO {c}."
        )),
        "circle0.5 point point"
    );
    assert_eq!(
        shapes("BETWEEN 30-00N AND 35-00N AND 175-00E AND 170-00W."),
        "box"
    );
}

#[test]
fn a_line_across_the_180th_meridian_is_cut_there() {
    let geometry = Reading::of("TRACKLINE JOINING 10N 179E, 12N 179W.", None)
        .geometry()
        .unwrap();
    assert_eq!(
        geometry["geometries"][0]["coordinates"].to_string(),
        "[[[179.0,10.0],[180.0,11.0]],[[-180.0,11.0],[-179.0,12.0]]]"
    );
}
