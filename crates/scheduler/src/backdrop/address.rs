//! Reads a map server's address as people copy it from other programs.

use url::{Host, Url};

/// Each spelling of a tile's place, with the one that the chart fills in.
const PLACEHOLDERS: [(&str, &str); 8] = [
    ("z", "{z}"),
    ("x", "{x}"),
    ("y", "{y}"),
    ("-y", "{-y}"),
    ("zoom", "{z}"),
    ("tilematrix", "{z}"),
    ("tilecol", "{x}"),
    ("tilerow", "{y}"),
];

/// What the chart itself says in each request to a WMS.
const SET_BY_THE_CHART: [&str; 8] = [
    "service", "request", "layers", "bbox", "width", "height", "srs", "crs",
];

#[derive(Debug)]
pub struct Address {
    pub template: String,
    pub origin: String,
    pub is_of_tiles: bool,
    /// Those that a WMS request named.
    pub layers: String,
}

impl Address {
    pub fn read(typed: &str) -> Result<Self, String> {
        let mut url = Url::parse(typed)
            .ok()
            .filter(|url| ["http", "https"].contains(&url.scheme()))
            .ok_or(
                "This is not a web address. Write it in full, such as \
                 https://maps.example.org/wms.",
            )?;
        check_server(&url)?;
        url.set_fragment(None);
        let origin = url.origin().ascii_serialization();
        let template = with_placeholders(url.as_str())?;
        if template.contains('{') {
            let has = |placeholder| template.contains(placeholder);
            if !(has("{z}") && has("{x}") && (has("{y}") || has("{-y}"))) {
                return Err("A tile server's address needs all of {z}, {x} and {y}.".into());
            }
            return Ok(Self {
                template,
                origin,
                is_of_tiles: true,
                layers: String::new(),
            });
        }
        let layers = take_request(&mut url);
        Ok(Self {
            template: url.into(),
            origin,
            is_of_tiles: false,
            layers,
        })
    }
}

/// The host goes into the content security policy, where other signs have a meaning.
fn check_server(url: &Url) -> Result<(), &'static str> {
    let is_plain = |name: &str| {
        name.chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '.')
    };
    if !url.username().is_empty() || url.password().is_some() {
        return Err("Browsers send no name or password with a map's pictures. Remove them.");
    }
    match url.host() {
        Some(Host::Ipv4(_)) => Ok(()),
        Some(Host::Domain(name)) if is_plain(name) => Ok(()),
        Some(Host::Ipv6(_)) => Err("An IPv6 address cannot be used. Give the server's name."),
        _ => Err(
            "Name one server, with only letters, digits, hyphens and dots. In place of {s}, \
             write one of its values, such as a.",
        ),
    }
}

fn with_placeholders(address: &str) -> Result<String, String> {
    let address = address
        .replace("%7B", "{")
        .replace("%7b", "{")
        .replace("%7D", "}")
        .replace("%7d", "}");
    let mut parts = address.split('{');
    let mut template = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) = part
            .split_once('}')
            .ok_or("A { has no } after it. Write {z}, {x} and {y}.")?;
        let (_, placeholder) = PLACEHOLDERS
            .iter()
            .find(|(spelling, _)| spelling.eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                format!(
                    "The chart fills in only {{z}}, {{x}} and {{y}}. Write the value in place \
                     of {{{name}}}."
                )
            })?;
        template += placeholder;
        template += rest;
    }
    Ok(template)
}

/// Leaves only the server's own parameters, and returns the layers that were asked for.
fn take_request(url: &mut Url) -> String {
    let pairs: Vec<_> = url.query_pairs().into_owned().collect();
    let mut layers = String::new();
    url.set_query(None);
    for (name, value) in pairs {
        let key = name.to_ascii_lowercase();
        if key == "layers" {
            layers = value;
        } else if !SET_BY_THE_CHART.contains(&key.as_str()) {
            url.query_pairs_mut().append_pair(&name, &value);
        }
    }
    layers
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn other_spellings_of_a_tiles_place_are_understood() {
        for path in [
            "{z}/{x}/{y}",
            "{Z}/{X}/{Y}",
            "%7Bz%7D/%7bx%7d/%7By%7D",
            "{TileMatrix}/{TileCol}/{TileRow}",
        ] {
            let read = Address::read(&format!("https://Maps.example:8443/{path}.png")).unwrap();
            assert_eq!(read.template, "https://maps.example:8443/{z}/{x}/{y}.png");
        }
    }

    #[test]
    fn a_pasted_wms_request_keeps_only_the_servers_own_parameters() {
        let pasted = "http://maps.example/wms?map=sea&SERVICE=WMS&REQUEST=GetCapabilities";
        let read = Address::read(pasted).unwrap();
        assert_eq!(read.template, "http://maps.example/wms?map=sea");
    }

    #[test]
    fn each_refusal_names_its_cause() {
        for (typed, cause) in [
            ("maps.example/wms", "not a web address"),
            ("ftp://maps.example/wms", "not a web address"),
            ("https://me:secret@maps.example/wms", "password"),
            ("https://{s}.maps.example/{z}/{x}/{y}", "one server"),
            ("https://*.example/wms", "one server"),
            ("https://a;b.example/wms", "one server"),
            ("https://[2001:db8::1]/wms", "IPv6"),
            ("https://maps.example/{z}/{x}", "all of"),
            ("https://maps.example/{z}/{x}/{y", "has no }"),
            ("https://maps.example/{style}/{z}/{x}/{y}", "{style}"),
        ] {
            let why = Address::read(typed).unwrap_err();
            assert!(why.contains(cause), "{typed}: {why}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn an_origin_is_one_source_of_a_policy(rest in "[a-c.]{1,4}[ -~]{0,6}") {
            if let Ok(read) = Address::read(&format!("https://{rest}")) {
                let is_plain = |c: char| c.is_ascii_alphanumeric() || ":/.-".contains(c);
                prop_assert!(read.origin.chars().all(is_plain), "{}", read.origin);
            }
        }
    }
}
