//! A certificate and its key, from files in PEM or DER.

use aws_lc_rs::error::KeyRejected;
use aws_lc_rs::signature::{ECDSA_P384_SHA384_ASN1_SIGNING, EcdsaKeyPair, KeyPair};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};
use store::{Error, Result};
use time::OffsetDateTime;
use x509_parser::x509::X509Name;

const LARGEST_FILE: usize = 64 * 1024;
/// Every DER file starts with this tag.
const SEQUENCE: u8 = 0x30;

pub(super) struct Credentials {
    /// DER, the key's own first.
    pub certificates: Vec<Vec<u8>>,
    pub key: Vec<u8>,
    pub facts: Facts,
}

/// What a certificate says.
pub(super) struct Facts {
    pub name: String,
    pub issuer: String,
    starts_at: OffsetDateTime,
    pub ends_at: OffsetDateTime,
    public_key: Vec<u8>,
}

impl Facts {
    pub fn of(der: &[u8]) -> Option<Self> {
        let (_, certificate) = x509_parser::parse_x509_certificate(der).ok()?;
        let validity = certificate.validity();
        Some(Self {
            name: common_name(certificate.subject()),
            issuer: common_name(certificate.issuer()),
            starts_at: validity.not_before.to_datetime(),
            ends_at: validity.not_after.to_datetime(),
            public_key: certificate.public_key().subject_public_key.data.to_vec(),
        })
    }
}

fn common_name(name: &X509Name) -> String {
    let common = name.iter_common_name().find_map(|one| one.as_str().ok());
    let name = common.map_or_else(|| name.to_string(), Into::into);
    name.replace(char::is_control, " ")
}

pub(super) fn key_pair(der: &[u8]) -> Result<EcdsaKeyPair, KeyRejected> {
    EcdsaKeyPair::from_private_key_der(&ECDSA_P384_SHA384_ASN1_SIGNING, der)
}

fn refusal(field: &str, why: impl Into<String>) -> Error {
    Error::refuse("bad-file", field, why)
}

impl Credentials {
    pub fn read(certificates: &[u8], key: &[u8], now: OffsetDateTime) -> Result<Self> {
        for (field, file) in [("certificate", certificates), ("key", key)] {
            if file.is_empty() || file.len() > LARGEST_FILE {
                return Err(refusal(field, "Choose a PEM or DER file of up to 64 KB."));
            }
        }
        let mut certificates = read_certificates(certificates)?;
        let key = read_key(key)?;
        let pair = key_pair(&key).map_err(|_| {
            refusal(
                "key",
                "S-100 needs an ECDSA key on the curve P-384. This key is of a different type.",
            )
        })?;
        let is_own = |facts: &Facts| facts.public_key == pair.public_key().as_ref();
        let mut each = certificates.iter().map(|der| Facts::of(der)).enumerate();
        let Some((place, facts)) =
            each.find_map(|(place, facts)| Some((place, facts.filter(is_own)?)))
        else {
            return Err(refusal(
                "key",
                "This key does not belong to the certificate. Choose the certificate's key.",
            ));
        };
        certificates.swap(0, place);
        if !(facts.starts_at..facts.ends_at).contains(&now) {
            let why = format!(
                "The certificate is valid only from {} to {}. Install one that is valid today.",
                facts.starts_at.date(),
                facts.ends_at.date()
            );
            return Err(refusal("certificate", why));
        }
        Ok(Self {
            certificates,
            key,
            facts,
        })
    }

    /// Signed by itself, so that no ship trusts it.
    pub fn for_training() -> Result<Self> {
        let pair = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P384_SHA384);
        let pair = pair.map_err(Error::caused_by)?;
        let mut wish = rcgen::CertificateParams::default();
        wish.distinguished_name
            .push(rcgen::DnType::CommonName, "Allships training");
        let certificate = wish.self_signed(&pair).map_err(Error::caused_by)?;
        Self::read(
            certificate.der(),
            &pair.serialize_der(),
            OffsetDateTime::now_utc(),
        )
    }
}

fn read_certificates(file: &[u8]) -> Result<Vec<Vec<u8>>> {
    let all: Vec<Vec<u8>> = if file[0] == SEQUENCE {
        vec![file.into()]
    } else {
        let text = sheet::decode(file).unwrap_or_default();
        let each = CertificateDer::pem_slice_iter(text.as_bytes());
        each.map(|der| der.map(|der| der.to_vec()).unwrap_or_default())
            .collect()
    };
    if all.is_empty() || all.iter().any(|der| Facts::of(der).is_none()) {
        let why = "This is not an X.509 certificate. Save it as PEM or DER, and not as PKCS #12.";
        return Err(refusal("certificate", why));
    }
    Ok(all)
}

fn read_key(file: &[u8]) -> Result<Vec<u8>> {
    if file[0] == SEQUENCE {
        return Ok(file.into());
    }
    let text = sheet::decode(file).unwrap_or_default();
    if text.contains("ENCRYPTED") {
        let why = "The key is locked with a password. Unlock it first: openssl pkey -in KEY.";
        return Err(refusal("key", why));
    }
    match PrivateKeyDer::from_pem_slice(text.as_bytes()) {
        Ok(key) => Ok(key.secret_der().into()),
        Err(_) => Err(refusal(
            "key",
            "This is not a private key. Save it as PEM or DER.",
        )),
    }
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use super::*;

    struct Files {
        certificate: String,
        key: String,
    }

    fn files(curve: &'static rcgen::SignatureAlgorithm) -> Files {
        let pair = rcgen::KeyPair::generate_for(curve).unwrap();
        let mut wish = rcgen::CertificateParams::default();
        wish.not_after = datetime!(2027-01-01 0:00 UTC);
        Files {
            certificate: wish.self_signed(&pair).unwrap().pem(),
            key: pair.serialize_pem(),
        }
    }

    fn p384() -> Files {
        files(&rcgen::PKCS_ECDSA_P384_SHA384)
    }

    fn read(certificate: &str, key: &str) -> Result<Credentials> {
        let now = datetime!(2026-03-10 3:00 UTC);
        Credentials::read(certificate.as_bytes(), key.as_bytes(), now)
    }

    fn why(outcome: Result<Credentials>) -> String {
        outcome.err().unwrap().to_string()
    }

    #[test]
    fn the_keys_own_certificate_comes_first_wherever_it_stands_in_the_file() {
        let own = p384();
        let chain = format!("\u{feff}{}{}", p384().certificate, own.certificate);
        let credentials = read(&chain.replace('\n', "\r\n"), &own.key).unwrap();
        let alone = read(&own.certificate, &own.key).unwrap();
        assert_eq!(credentials.certificates[0], alone.certificates[0]);
    }

    #[test]
    fn another_certificates_key_is_refused() {
        assert!(why(read(&p384().certificate, &p384().key)).contains("does not belong"));
    }

    #[test]
    fn a_key_on_another_curve_is_refused() {
        let files = files(&rcgen::PKCS_ECDSA_P256_SHA256);
        assert!(why(read(&files.certificate, &files.key)).contains("P-384"));
    }

    #[test]
    fn a_certificate_that_has_ended_is_refused() {
        let Files { certificate, key } = p384();
        let later = datetime!(2027-03-10 3:00 UTC);
        let outcome = Credentials::read(certificate.as_bytes(), key.as_bytes(), later);
        assert!(why(outcome).contains("to 2027-01-01"));
    }
}
