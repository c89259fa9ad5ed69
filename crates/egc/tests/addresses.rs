//! C3 at its limits, and in plain words.

use chart::Figure;
use egc::{Address, Circle, Coastal, Problem, Shape};

fn words(shape: Shape, code: &str) -> String {
    Address::from_code(shape, code).unwrap().describe()
}

fn circle_off_norway(radius_nm: f64) -> Result<Address, Problem> {
    Address::covering(Figure::Circle {
        lat: 60.0,
        lon: 3.0,
        radius_nm,
    })
}

#[test]
fn a_coastal_address_gives_its_area_and_subject_in_capitals() {
    let coastal = Coastal::new(Address::navarea(10).unwrap(), 'b', 'a').unwrap();
    assert_eq!(coastal.area(), 'B');
    assert_eq!(coastal.subject(), 'A');
}

#[test]
fn a_circle_gives_its_radius() {
    assert_eq!(Circle::new(-26, -54, 70).unwrap().radius_nm(), 70);
}

#[test]
fn an_address_of_the_wrong_length_is_refused() {
    for code in ["26S054W70", "26S054W0700"] {
        let problem = Address::from_code(Shape::Circle, code).unwrap_err();
        assert_eq!(problem.code, "bad-address", "{code}");
    }
}

#[test]
fn an_address_with_a_wrong_character_is_refused() {
    for code in ["26W054S070", "26S054WO70"] {
        let problem = Address::from_code(Shape::Circle, code).unwrap_err();
        assert_eq!(problem.code, "bad-address", "{code}");
    }
}

#[test]
fn the_equator_is_written_north_and_greenwich_east() {
    let address = Address::Circle(Circle::new(0, 0, 200).unwrap());
    assert_eq!(address.to_string(), "00N000E200");
}

#[test]
fn a_circle_is_described_by_its_radius_and_centre() {
    assert_eq!(
        words(Shape::Circle, "26S054W070"),
        "Within 70 NM of 26S 054W"
    );
}

#[test]
fn a_rectangle_is_described_by_its_corners() {
    assert_eq!(
        words(Shape::Rectangle, "60N010W30025"),
        "From 60N 010W north-east to 90N 015E"
    );
}

#[test]
fn a_rectangle_across_the_180th_meridian_ends_in_the_west() {
    assert_eq!(
        words(Shape::Rectangle, "12S170E20025"),
        "From 12S 170E north-east to 08N 165W"
    );
}

#[test]
fn a_circle_without_a_radius_is_refused_and_not_grown() {
    for radius_nm in [0.0, -5.0, f64::NAN] {
        let problem = circle_off_norway(radius_nm).unwrap_err();
        assert_eq!(problem.code, "bad-radius", "{radius_nm}");
    }
}

#[test]
fn the_largest_radius_is_allowed() {
    assert_eq!(circle_off_norway(999.0).unwrap().to_string(), "60N003E999");
}

#[test]
fn too_large_a_circle_on_a_whole_degree_is_offered_the_largest_radius() {
    let problem = circle_off_norway(1000.0).unwrap_err();
    assert!(problem.message.contains("Give 999 NM or less"), "{problem}");
}

#[test]
fn a_rectangle_in_whole_degrees_does_not_grow() {
    let figure = Figure::Rectangle {
        south: -12.0,
        west: 124.0,
        height: 10.0,
        width: 10.0,
    };
    assert_eq!(
        Address::covering(figure).unwrap().to_string(),
        "12S124E10010"
    );
}
