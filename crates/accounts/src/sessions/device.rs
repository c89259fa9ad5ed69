//! Knowing a browser that has signed in before.

use hmac::{Hmac, KeyInit, Mac};
use store::{Store, new_secret};

/// Proof, for a long-lived cookie, that this browser has signed in to this account.
pub fn device_mark(store: &Store, username: &str) -> String {
    let nonce = new_secret();
    format!(
        "{nonce}.{}",
        hex::encode(device_mac(store, username, &nonce).finalize().into_bytes())
    )
}

pub fn knows_device(store: &Store, username: &str, marks: &str) -> bool {
    device_of(store, username, marks).is_some()
}

/// A shared console holds a mark for each of the people who use it, with `~` between them.
pub(super) fn device_of<'a>(store: &Store, username: &str, marks: &'a str) -> Option<&'a str> {
    let mut marks = marks.split('~').filter_map(|mark| mark.split_once('.'));
    marks.find_map(|(nonce, mac)| {
        device_mac(store, username, nonce)
            .verify_slice(&hex::decode(mac).ok()?)
            .ok()
            .map(|()| nonce)
    })
}

fn device_mac(store: &Store, username: &str, nonce: &str) -> Hmac<sha2::Sha256> {
    let mac = Hmac::<sha2::Sha256>::new_from_slice(&store.vault.key_for("devices"))
        .expect("HMAC takes any key");
    mac.chain_update(format!("{nonce}.{}", username.trim().to_lowercase()))
}
