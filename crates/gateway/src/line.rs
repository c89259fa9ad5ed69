//! A TCP or TLS connection.

use std::sync::Arc;
use std::time::Duration;

use egc::Problem;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::crypto::aws_lc_rs;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName};
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use crate::{Access, Fault};

pub(crate) trait Stream: AsyncRead + AsyncWrite + Unpin + Send + Sync {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send + Sync> Stream for T {}

pub(crate) struct Endpoint {
    authority: String,
    tls: Option<Tls>,
}

#[derive(Clone)]
struct Tls {
    connector: TlsConnector,
    name: ServerName<'static>,
}

pub(crate) fn bad_address(example: &str) -> Problem {
    Problem::error(
        "bad-address",
        "address",
        format!("This gateway's address must have the form {example}."),
    )
}

pub(crate) fn trusted_certificates(pem: &str) -> Result<Vec<CertificateDer<'static>>, Problem> {
    let found = CertificateDer::pem_slice_iter(pem.as_bytes())
        .collect::<Result<Vec<_>, _>>()
        .ok();
    found
        .filter(|found| found.is_empty() == pem.trim().is_empty())
        .ok_or_else(|| {
            Problem::error(
                "bad-certificate",
                "trusted_ca",
                "This is not a PEM certificate. Paste it from BEGIN to END CERTIFICATE.",
            )
        })
}

impl Endpoint {
    pub fn new(access: &Access) -> Result<Self, Problem> {
        let wrong = || bad_address("tls://host:port, or tcp://host:port without encryption");
        let (scheme, authority) = access.address.split_once("://").ok_or_else(wrong)?;
        let (host, _) = authority
            .rsplit_once(':')
            .filter(|(_, port)| port.parse::<u16>().is_ok())
            .ok_or_else(wrong)?;
        let name =
            ServerName::try_from(host.trim_matches(['[', ']']).to_owned()).map_err(|_| wrong())?;
        let tls = match scheme {
            "tcp" => None,
            "tls" => {
                let mut roots = RootCertStore::empty();
                roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
                roots.add_parsable_certificates(trusted_certificates(&access.trusted_ca)?);
                let config =
                    ClientConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()))
                        .with_safe_default_protocol_versions()
                        .expect("the provider has the default versions")
                        .with_root_certificates(roots)
                        .with_no_client_auth();
                Some(Tls {
                    connector: TlsConnector::from(Arc::new(config)),
                    name,
                })
            }
            _ => return Err(wrong()),
        };
        Ok(Self {
            authority: authority.into(),
            tls,
        })
    }

    pub async fn connect(&self, limit: Duration) -> Result<Box<dyn Stream>, Fault> {
        let connecting = async {
            let stream = TcpStream::connect(&self.authority).await?;
            stream.set_nodelay(true)?;
            std::io::Result::<Box<dyn Stream>>::Ok(match &self.tls {
                Some(Tls { connector, name }) => {
                    Box::new(connector.connect(name.clone(), stream).await?)
                }
                None => Box::new(stream),
            })
        };
        let outcome = tokio::time::timeout(limit, connecting)
            .await
            .unwrap_or_else(|_| Err(std::io::ErrorKind::TimedOut.into()));
        outcome.map_err(|fault| {
            Fault::Unreachable(format!("No connection to {}: {fault}.", self.authority))
        })
    }
}
