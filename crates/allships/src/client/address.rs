//! A portal's address, as people type it.

use url::{Host, Url};

const FORM: &str = "write it as https://portal.example.org or http://127.0.0.1:8080";

/// With no scheme it is HTTPS, except on this computer, so that no password travels in the clear
/// unless that was asked for.
pub fn read(typed: &str) -> Result<String, String> {
    let typed = typed.trim();
    let parse = |url: &str| Url::parse(url).map_err(|why| format!("{why}; {FORM}"));
    let url = if typed.contains("://") {
        parse(typed)?
    } else {
        let plain = parse(&format!("http://{typed}"))?;
        if is_loopback(&plain) {
            plain
        } else {
            parse(&format!("https://{typed}"))?
        }
    };
    if !["http", "https"].contains(&url.scheme()) || url.query().or(url.fragment()).is_some() {
        return Err(FORM.into());
    }
    let address = url.as_str().trim_end_matches('/');
    Ok(address.trim_end_matches("/api/v1").into())
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::read;

    #[test]
    fn without_a_scheme_only_this_computer_is_called_in_the_clear() {
        assert_eq!(read("localhost:8080").unwrap(), "http://localhost:8080");
        assert_eq!(read("[::1]:8080").unwrap(), "http://[::1]:8080");
        assert_eq!(read("msi.example").unwrap(), "https://msi.example");
    }

    #[test]
    fn the_address_of_the_api_serves_as_well() {
        let address = read("https://msi.example/api/v1/");
        assert_eq!(address.unwrap(), "https://msi.example");
    }
}
