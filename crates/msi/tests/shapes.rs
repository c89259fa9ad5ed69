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

/// With a position in place of each `@`. Four that follow one another go round a square.
fn drawn(pattern: &str) -> String {
    let mut corners = [
        "10-00N 040-00W",
        "11-00N 040-00W",
        "11-00N 041-00W",
        "10-00N 041-00W",
    ]
    .into_iter()
    .cycle();
    let fill = |c: char| match c {
        '@' => corners.next().unwrap().to_owned(),
        _ => c.to_string(),
    };
    shapes(&pattern.chars().map(fill).collect::<String>())
}

#[test]
fn corners_make_one_area_however_they_are_labelled() {
    for pattern in [
        "AREA BOUNDED BY POSITIONS:\n1. @\n2. @\n3. @\n4. @\nIS CLOSED.",
        "AREA BOUNDED BY A: @ B: @ C: @ D: @",
        "HAZARD AREA 2\nC @\nD @\nE @\nF @",
        "IN AREA (A) @ (B) @ (C) @ (D) @",
        "ZONE LIMITED BY PT1 @ PT2 @ PT3 @ PT4 @",
        "AREA TEMPORARILY DANGEROUS TO SHIPPING XR-101\n@\n@\n@\n@",
        "DANS LA ZONE DÉLIMITÉE PAR LES POINTS SUIVANTS : @/@/@ ET @",
        "ÁREA COMPRENDIDA ENTRE LOS PUNTOS @, @, @ Y @",
    ] {
        assert_eq!(drawn(pattern), "area4", "{pattern}");
    }
}

#[test]
fn a_boundary_goes_on_along_the_coast() {
    for words in [
        "THEN COASTAL LINE TO",
        "THENCE ALONG THE SHORE TO",
        "PUIS LA CÔTE JUSQU'AU",
    ] {
        assert_eq!(
            drawn(&format!("AREA BOUNDED BY @, @, {words} @, @.")),
            "area4",
            "{words}"
        );
    }
}

#[test]
fn labels_that_start_again_start_another_area() {
    assert_eq!(
        drawn("AREAS BOUNDED BY: FIRST STAGE A. @ B. @ C. @ SECOND STAGE A. @ B. @ C. @"),
        "area3 area3"
    );
}

#[test]
fn things_listed_in_an_area_are_no_corners() {
    for pattern in [
        "BUOYS LAID IN THE AREA IN: A. @ B. @ C. @",
        "WORK AREA: A. BARGE @ B. TUG @ C. CRANE @",
    ] {
        assert_eq!(drawn(pattern), "point point point", "{pattern}");
    }
}

#[test]
fn two_latitudes_and_two_longitudes_make_a_box() {
    for text in [
        "AREA BETWEEN 10-10N 10-40N AND 040-05W 040-50W.",
        "BOUNDED BY 10-10.0N TO 10-40.0N AND 040-05.0W TO 040-50.0W",
        "PARALLELS 10-10N AND 10-40N, AND MERIDIANS 040-05W AND 040-50W",
        "ENTRE LES PARALLÈLES 10°10'N ET 10°40'N ET LES MÉRIDIENS 040°05'W ET 040°50'W",
        "BETWEEN 40W AND 50W FROM 10N TO 20N",
    ] {
        assert_eq!(shapes(text), "box", "{text}");
        assert_eq!(Reading::of(text, None).problems, [], "{text}");
    }
}

#[test]
fn each_circle_of_a_list_has_its_own_radius() {
    for pattern in [
        "WITHIN: A. 3 MILES OF @. B. 7 MILES OF @.",
        "A. @ RADIUS 3 NM B. @ RADIUS 7 NM",
        "RAYON DE 3 MILLES AUTOUR DE @. RADIO DE 7 MILLAS CENTRADO EN @.",
    ] {
        assert_eq!(drawn(pattern), "circle3 circle7", "{pattern}");
    }
}

#[test]
fn a_track_is_a_line() {
    for pattern in [
        "ALONG TRACK DEFINED BY: @ @ @",
        "ON THE FOLLOWING ROUTE: A. @ B. @ C. @",
    ] {
        assert_eq!(drawn(pattern), "line3", "{pattern}");
    }
}
