//! Requests to the directory: protected by TLS, never redirected, and limited in time and size.

use std::pin::Pin;
use std::time::Duration;

use openidconnect::url::{Host, Url};
use openidconnect::{AsyncHttpClient, HttpRequest, HttpResponse};

use crate::causes;

pub const PATIENCE: Duration = Duration::from_secs(5);
const LARGEST_ANSWER: usize = 1_000_000;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(String);

#[derive(Clone)]
pub struct Http {
    issuer: Url,
    /// A computer without root certificates has no client. That must not stop the portal.
    client: Result<reqwest::Client, Failure>,
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

/// Plain HTTP will do only on this computer, and for a directory that is on this computer.
pub fn is_protected(url: &Url, issuer: &Url) -> bool {
    url.scheme() == "https" || (url.scheme() == "http" && is_loopback(url) && is_loopback(issuer))
}

fn failure(error: impl std::error::Error + 'static) -> Failure {
    Failure(causes(&error))
}

impl Http {
    pub fn new(issuer: &Url) -> Self {
        let mut builder = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .timeout(PATIENCE);
        if is_loopback(issuer) {
            builder = builder.no_proxy();
        }
        Self {
            issuer: issuer.clone(),
            client: builder.build().map_err(failure),
        }
    }

    async fn send(self, request: HttpRequest) -> Result<HttpResponse, Failure> {
        let request = reqwest::Request::try_from(request).map_err(failure)?;
        if !is_protected(request.url(), &self.issuer) {
            return Err(Failure(format!("{} is not HTTPS", request.url())));
        }
        let mut answer = self.client?.execute(request).await.map_err(failure)?;
        let mut body = Vec::new();
        while let Some(chunk) = answer.chunk().await.map_err(failure)? {
            if body.len() + chunk.len() > LARGEST_ANSWER {
                return Err(Failure("the answer is larger than 1 MB".into()));
            }
            body.extend_from_slice(&chunk);
        }
        let mut response = HttpResponse::new(body);
        *response.status_mut() = answer.status();
        *response.headers_mut() = answer.headers().clone();
        Ok(response)
    }
}

impl AsyncHttpClient<'_> for Http {
    type Error = Failure;
    type Future = Pin<Box<dyn Future<Output = Result<HttpResponse, Failure>> + Send>>;

    fn call(&self, request: HttpRequest) -> Self::Future {
        Box::pin(self.clone().send(request))
    }
}
