//! Reads a gateway's address and its profile's mailboxes.

use std::time::Duration;

use egc::Problem;
use lettre::message::Mailbox;
use lettre::transport::smtp::client::{Certificate, TlsParameters};
use url::Url;

use super::{Relay, Tls};
use crate::Access;
use crate::line::{bad_address, trusted_certificates};

pub(crate) const ADDRESS_FORM: &str =
    "smtps://host:465, smtp+tls://host:587, or smtp://host:25 without encryption";

pub(crate) fn mailbox(key: &str, address: &str) -> Result<Mailbox, String> {
    address
        .parse()
        .map_err(|_| format!("{key} must be an e-mail address."))
}

impl Relay {
    pub fn new(
        access: &Access,
        from: &str,
        to: &str,
        patience: Option<Duration>,
    ) -> Result<Self, Problem> {
        let wrong = || bad_address(ADDRESS_FORM);
        let url = Url::parse(&access.address)
            .ok()
            .filter(|url| url.username().is_empty())
            .ok_or_else(wrong)?;
        let (host, port) = url
            .host_str()
            .map(|host| host.trim_matches(['[', ']']))
            .zip(url.port())
            .ok_or_else(wrong)?;
        let tls = match url.scheme() {
            "smtp" => None,
            scheme @ ("smtps" | "smtp+tls") => {
                let trusted = trusted_certificates(&access.trusted_ca)?
                    .into_iter()
                    .filter_map(|der| Certificate::from_der(der.to_vec()).ok());
                let parameters = trusted
                    .fold(TlsParameters::builder(host.into()), |builder, one| {
                        builder.add_root_certificate(one)
                    })
                    .build()
                    .map_err(|cause| {
                        let mut problem = wrong();
                        problem.message =
                            format!("{} TLS cannot be set up: {cause}.", problem.message);
                        problem
                    })?;
                Some(Tls {
                    parameters,
                    begins_at_once: scheme == "smtps",
                })
            }
            _ => return Err(wrong()),
        };
        let [from, to] = [("from", from), ("to", to)].map(|(key, address)| {
            mailbox(key, address).map_err(|why| {
                Problem::error("bad-profile", "profile", format!("For e-mail, {why}"))
            })
        });
        Ok(Self {
            host: host.into(),
            port,
            tls,
            credentials: access.credentials.clone(),
            from: from?,
            to: to?,
            patience,
        })
    }
}
