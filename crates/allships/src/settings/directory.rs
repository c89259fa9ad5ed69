//! The authority's own directory, if people sign in through one.

use std::net::SocketAddr;

use oidc::Directory;

use super::{Settings, Usage};

impl Settings {
    /// Training has none, since it may reach nothing but the simulator.
    pub fn directory(&self, bound: SocketAddr) -> Result<Option<Directory>, Usage> {
        if self.training {
            return Ok(None);
        }
        let client_id = given(&self.oidc_client_id);
        let secret = given(&self.oidc_client_secret);
        let name = given(&self.oidc_name);
        let Some(issuer) = given(&self.oidc_issuer) else {
            if client_id.or(secret).or(name).is_some() {
                let why = "The other --oidc settings need --oidc-issuer, the directory's address.";
                return Err(Usage(why.into()));
            }
            return Ok(None);
        };
        let wrong = |fault: oidc::Fault| Usage(fault.to_string());
        let public_url = self.public_url(bound);
        let mut directory =
            Directory::new(issuer, client_id.unwrap_or_default(), &public_url).map_err(wrong)?;
        if let Some(secret) = secret {
            directory = directory.with_secret(secret);
        }
        if let Some(name) = name {
            directory = directory.named(name).map_err(wrong)?;
        }
        Ok(Some(directory))
    }

    /// For `doctor`. None if there is no directory.
    pub async fn test_directory(&self) -> Option<anyhow::Result<String>> {
        let directory = match self.directory(self.listen()) {
            Ok(directory) => directory?,
            Err(usage) => return Some(Err(usage.into())),
        };
        let found = format!(
            "it answers and accepts the client; it must allow the return address {}",
            directory.return_url()
        );
        Some(directory.test().await.map(|()| found).map_err(Into::into))
    }
}

/// A container's environment often sets a variable to nothing.
fn given(setting: &Option<String>) -> Option<&str> {
    setting.as_deref().filter(|value| !value.trim().is_empty())
}
