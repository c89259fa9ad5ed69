//! What a gateway must be like before it is saved.

use gateway::{Access, Credentials, Network};
use store::Result;
use store::field::{Checks, one_line, printable};
use validator::Validate;

use super::{Entry, Wiring};

#[derive(Validate)]
struct Typed<'a> {
    #[validate(length(min = 1, max = 80), custom(function = "one_line"))]
    name: &'a str,
    #[validate(length(max = 20), custom(function = "one_line"))]
    station_id: &'a str,
    #[validate(length(max = 40), custom(function = "one_line"))]
    telephone: &'a str,
    #[validate(length(min = 1, max = 300), custom(function = "one_line"))]
    address: &'a str,
    #[validate(length(max = 20_000), custom(function = "printable"))]
    trusted_ca: &'a str,
    #[validate(length(max = 200), custom(function = "one_line"))]
    username: &'a str,
    #[validate(length(max = 500), custom(function = "printable"))]
    password: &'a str,
}

pub(super) fn check(
    wiring: &Wiring,
    entry: &Entry,
    credentials: Option<&Credentials>,
    before: Option<&Entry>,
) -> Result<()> {
    // A password is sent as typed, so even a line break at its end is refused.
    let password = credentials
        .map_or("", |given| &given.password)
        .replace(['\r', '\n'], "\0");
    let mut checks = Checks::of(&Typed {
        name: entry.name.trim(),
        station_id: entry.station_id.trim(),
        telephone: entry.telephone.trim(),
        address: entry.address.trim(),
        trusted_ca: &entry.trusted_ca.trim().replace("\r\n", "\n"),
        username: credentials.map_or("", |given| given.username.trim()),
        password: password.trim(),
    });
    if !entry.telephone.trim().is_empty() && !is_telephone_number(&entry.telephone) {
        checks.refuse(
            "telephone",
            "Write one number with digits, such as +44 20 7946 0000. Use no letters.",
        );
    }

    if entry.profile.network == Network::InmarsatC && entry.regions.is_empty() {
        checks.refuse(
            "regions",
            "Tick the ocean regions that this station serves.",
        );
    }
    if before.is_some_and(|before| before.profile.network != entry.profile.network) {
        checks.refuse(
            "profile",
            "A gateway stays on one network. Add another gateway for this profile.",
        );
    }
    let open = |address| {
        gateway::open(
            &entry.profile,
            Access {
                address,
                trusted_ca: entry.trusted_ca.clone(),
                ..Access::default()
            },
        )
    };
    checks
        .problems
        .extend(wiring.resolve(&entry.address).and_then(open).err());
    checks.finish()
}

fn is_telephone_number(typed: &str) -> bool {
    let typed = typed.trim();
    let number = typed.strip_prefix('+').unwrap_or(typed);
    number.chars().filter(char::is_ascii_digit).count() >= 3
        && number
            .chars()
            .all(|c| c.is_ascii_digit() || " -./()".contains(c))
}
