use std::collections::HashMap;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use hmac::{Hmac, Mac};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

/// Holds the installation's secret key, and keeps credentials encrypted at rest.
#[derive(Clone)]
pub struct Vault {
    key: Vec<u8>,
    /// By purpose, the keys that have outlived the secret key that they came from.
    kept: Arc<HashMap<String, [u8; 32]>>,
}

impl Vault {
    pub fn new(secret: &str) -> Self {
        Self {
            key: digest(secret.trim()),
            kept: Arc::default(),
        }
    }

    /// Tells one secret key from another, and gives nothing of it away.
    pub fn fingerprint(&self) -> String {
        hex::encode(self.key_for("fingerprint"))
    }

    pub(crate) fn keep(&mut self, purpose: String, key: [u8; 32]) {
        Arc::make_mut(&mut self.kept).insert(purpose, key);
    }

    /// A key for one purpose, which says nothing of the others. It changes with the secret key,
    /// unless [`crate::rotation`] keeps it.
    pub fn key_for(&self, purpose: &str) -> [u8; 32] {
        if let Some(kept) = self.kept.get(purpose) {
            return *kept;
        }
        let mac =
            Hmac::<Sha256>::new_from_slice(&self.key).expect("HMAC takes a key of any length");
        mac.chain_update(purpose).finalize().into_bytes().into()
    }

    /// `owner` binds the secret to its row, so that it cannot be moved to another. List the column
    /// in [`crate::rotation::SEALED`].
    pub fn seal(&self, owner: &[u8], secret: &[u8]) -> Vec<u8> {
        let nonce: [u8; 24] = rand::random();
        let sealed = self.cipher().encrypt(
            &nonce.into(),
            Payload {
                msg: secret,
                aad: owner,
            },
        );
        [
            nonce.to_vec(),
            sealed.expect("a credential is far below the cipher's limit"),
        ]
        .concat()
    }

    pub fn unseal(&self, owner: &[u8], sealed: &[u8]) -> Result<Vec<u8>> {
        let opened = sealed.split_first_chunk::<24>().and_then(|(nonce, msg)| {
            self.cipher()
                .decrypt(&(*nonce).into(), Payload { msg, aad: owner })
                .ok()
        });
        opened.ok_or_else(|| {
            Error::internal("a stored credential cannot be decrypted; enter it again")
        })
    }

    fn cipher(&self) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new(&self.key_for("credentials").into())
    }
}

/// 256 random bits, safe in a URL or a cookie.
pub fn new_secret() -> String {
    URL_SAFE_NO_PAD.encode(rand::random::<[u8; 32]>())
}

/// SHA-256.
pub fn digest(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    Sha256::digest(bytes).to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_opens_only_with_its_key_and_its_owner() {
        let sealed = Vault::new("one").seal(b"row", b"secret");
        assert_eq!(
            Vault::new("one").unseal(b"row", &sealed).unwrap(),
            b"secret"
        );
        assert!(Vault::new("two").unseal(b"row", &sealed).is_err());
        assert!(Vault::new("one").unseal(b"other row", &sealed).is_err());
    }
}
