//! Asks an authority's own directory who someone is, by OpenID Connect's authorization code flow.
//!
//! This crate stores nothing and knows no account. All use of `openidconnect` is here, behind boxed
//! futures, so that its generic code is compiled once.

mod discovery;
mod http;
mod token;

use std::pin::Pin;

use openidconnect::core::{CoreAuthPrompt, CoreAuthenticationFlow, CoreClient};
use openidconnect::core::{CoreClientAuthMethod, CoreProviderMetadata};
use openidconnect::{
    AuthType, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet, EndpointNotSet, EndpointSet,
    IssuerUrl, Nonce, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope,
};

use discovery::Discovery;
use http::Http;

/// Where the directory sends the browser back to, under the portal's address.
pub const RETURN_PATH: &str = "/sign-in/directory/return";
const LONGEST_NAME: usize = 60;

pub type Answer<'a, T> = Pin<Box<dyn Future<Output = Result<T, Fault>> + Send + 'a>>;

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

/// The words are for an administrator, and hold no secret.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("{0}")]
    Setting(String),
    #[error("it gives no usable answer ({0}). Check --oidc-issuer, and the network.")]
    Unreachable(String),
    #[error("it does not accept the client. Check --oidc-client-id and --oidc-client-secret.")]
    UnknownClient,
    #[error("it refused the code ({0})")]
    Refused(String),
    #[error("its ID token is not valid ({0})")]
    Invalid(String),
}

/// The secrets of one sign-in. The same ones are needed when the browser comes back.
#[non_exhaustive]
pub struct Proofs {
    pub state: String,
    pub nonce: String,
    /// PKCE's code verifier: 43 to 128 characters.
    pub verifier: String,
}

/// Whether the directory may rely on a session that it already has with the browser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prompt {
    IfNeeded,
    Always,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identity {
    pub issuer: String,
    pub subject: String,
    /// An e-mail address or a name, for people to read. It proves nothing.
    pub label: String,
}

pub struct Directory {
    name: String,
    issuer: IssuerUrl,
    client_id: ClientId,
    client_secret: Option<ClientSecret>,
    return_url: RedirectUrl,
    http: Http,
    discovery: Discovery,
}

impl Proofs {
    pub fn new(state: &str, nonce: &str, verifier: &str) -> Self {
        Self {
            state: state.into(),
            nonce: nonce.into(),
            verifier: verifier.into(),
        }
    }
}

impl Directory {
    /// It only checks the settings. The directory is not asked until someone needs it.
    pub fn new(issuer: &str, client_id: &str, public_url: &str) -> Result<Self, Fault> {
        let wrong = |why: &str| Fault::Setting(why.into());
        let issuer = IssuerUrl::new(issuer.trim().into()).map_err(|_| {
            wrong("--oidc-issuer is not an address. Write it as https://host/path.")
        })?;
        let url = issuer.url();
        if !http::is_protected(url, url) {
            return Err(wrong(
                "--oidc-issuer must start with https://, unless the directory is on this computer.",
            ));
        }
        let has_login = !url.username().is_empty() || url.password().is_some();
        if has_login || url.query().is_some() || url.fragment().is_some() {
            return Err(wrong(
                "--oidc-issuer cannot have a login, a ? or a #. Write it as https://host/path.",
            ));
        }
        if url.path().contains("/.well-known/") {
            return Err(wrong(
                "--oidc-issuer is the directory's own address. Remove /.well-known/ and the rest.",
            ));
        }
        if client_id.trim().is_empty() {
            return Err(wrong(
                "--oidc-issuer needs --oidc-client-id, which the directory gives to the portal.",
            ));
        }
        let return_url = format!("{}{RETURN_PATH}", public_url.trim_end_matches('/'));
        Ok(Self {
            name: url.host_str().unwrap_or_default().into(),
            http: Http::new(url),
            issuer,
            client_id: ClientId::new(client_id.trim().into()),
            client_secret: None,
            return_url: RedirectUrl::new(return_url)
                .map_err(|_| wrong("--public-url is not an address. Write it as https://host."))?,
            discovery: Discovery::default(),
        })
    }

    /// Without one, the portal is a public client, which PKCE alone protects.
    #[must_use]
    pub fn with_secret(mut self, secret: &str) -> Self {
        self.client_secret = Some(ClientSecret::new(secret.trim().into()));
        self
    }

    /// Without a name, people see the issuer's host.
    pub fn named(mut self, name: &str) -> Result<Self, Fault> {
        let name = name.trim();
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) || name.contains(char::is_control) {
            return Err(Fault::Setting(format!(
                "--oidc-name must be one line of 1 to {LONGEST_NAME} characters."
            )));
        }
        self.name = name.into();
        Ok(self)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn issuer(&self) -> &str {
        self.issuer.as_str()
    }

    pub fn return_url(&self) -> &str {
        self.return_url.as_str()
    }

    /// Where to send the browser. It fails if the directory does not answer now, so that nobody is
    /// sent to a page that will not open.
    pub fn sign_in_url<'a>(&'a self, proofs: &'a Proofs, prompt: Prompt) -> Answer<'a, String> {
        Box::pin(async move {
            let metadata = self.discover().await?;
            Ok(self.authorization_url(&metadata, proofs, prompt))
        })
    }

    /// Who signed in, by the code that the browser brought back.
    pub fn identify<'a>(&'a self, proofs: &'a Proofs, code: &'a str) -> Answer<'a, Identity> {
        Box::pin(token::identify(self, proofs, code))
    }

    /// Checks that the directory answers, has keys and knows the client. Nobody is signed in.
    pub fn test(&self) -> Answer<'_, ()> {
        Box::pin(async move {
            let metadata = self.discover().await?;
            if metadata.jwks().keys().is_empty() {
                return Err(Fault::Unreachable("it publishes no signing key".into()));
            }
            // A directory checks the client before the code.
            let made_up = "connection-test-".repeat(3);
            match token::exchange(self, &metadata, &made_up, &made_up).await {
                Ok(_) | Err(Fault::Refused(_)) => Ok(()),
                Err(fault) => Err(fault),
            }
        })
    }

    async fn discover(&self) -> Result<CoreProviderMetadata, Fault> {
        self.discovery.fresh(&self.issuer, &self.http).await
    }

    fn client(&self, metadata: &CoreProviderMetadata) -> Client {
        let wants_body = metadata
            .token_endpoint_auth_methods_supported()
            .is_some_and(|methods| !methods.contains(&CoreClientAuthMethod::ClientSecretBasic));
        let auth_type = if wants_body {
            AuthType::RequestBody
        } else {
            AuthType::BasicAuth
        };
        CoreClient::from_provider_metadata(
            metadata.clone(),
            self.client_id.clone(),
            self.client_secret.clone(),
        )
        .set_redirect_uri(self.return_url.clone())
        .set_auth_type(auth_type)
    }

    fn authorization_url(
        &self,
        metadata: &CoreProviderMetadata,
        proofs: &Proofs,
        prompt: Prompt,
    ) -> String {
        let state = CsrfToken::new(proofs.state.clone());
        let nonce = Nonce::new(proofs.nonce.clone());
        let verifier = PkceCodeVerifier::new(proofs.verifier.clone());
        let client = self.client(metadata);
        let mut request = client
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                move || state,
                move || nonce,
            )
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&verifier));
        let email = Scope::new("email".into());
        let scopes = metadata.scopes_supported();
        if scopes.is_some_and(|scopes| scopes.contains(&email)) {
            request = request.add_scope(email);
        }
        if prompt == Prompt::Always {
            request = request.add_prompt(CoreAuthPrompt::Login);
        }
        let (url, _, _) = request.url();
        url.into()
    }
}

/// The error and those behind it, on one line.
fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |error| error.source());
    let words: Vec<_> = chain.map(ToString::to_string).collect();
    words.join(": ").replace(char::is_control, " ")
}
