//! Exchanges a code for an ID token, and verifies that. The access token is never used or kept.

use std::time::{SystemTime, UNIX_EPOCH};

use openidconnect::core::{
    CoreErrorResponseType, CoreIdToken, CoreIdTokenClaims, CoreIdTokenVerifier,
    CoreProviderMetadata, CoreTokenResponse,
};
use openidconnect::{
    AuthorizationCode, ClaimsVerificationError, Nonce, PkceCodeVerifier, RequestTokenError,
    TokenResponse,
};

use crate::{Directory, Fault, Identity, Proofs, causes};

/// The token was made a moment ago, so this is how far the two clocks may differ, in seconds.
const CLOCKS_APART: u64 = 600;
/// OpenID Connect's own limit for a subject.
const LONGEST_CLAIM: usize = 255;

pub async fn identify(
    directory: &Directory,
    proofs: &Proofs,
    code: &str,
) -> Result<Identity, Fault> {
    let metadata = directory.discover().await?;
    let tokens = exchange(directory, &metadata, code, &proofs.verifier).await?;
    let token = tokens
        .id_token()
        .ok_or_else(|| Fault::Invalid("none was sent".into()))?;
    let mut verified = verify(directory, &metadata, token, &proofs.nonce);
    if matches!(
        verified,
        Err(ClaimsVerificationError::SignatureVerification(_))
    ) {
        // The directory may have changed its key since the keys were read.
        let metadata = directory.discover().await?;
        verified = verify(directory, &metadata, token, &proofs.nonce);
    }
    let claims = verified.map_err(|error| Fault::Invalid(causes(&error)))?;
    identity_in(directory, claims)
}

pub async fn exchange(
    directory: &Directory,
    metadata: &CoreProviderMetadata,
    code: &str,
    verifier: &str,
) -> Result<CoreTokenResponse, Fault> {
    let client = directory.client(metadata);
    let request = client
        .exchange_code(AuthorizationCode::new(code.into()))
        .map_err(|error| Fault::Unreachable(causes(&error)))?
        .set_pkce_verifier(PkceCodeVerifier::new(verifier.into()));
    let answer = request.request_async(&directory.http).await;
    answer.map_err(|error| match error {
        RequestTokenError::ServerResponse(refusal) => match refusal.error() {
            CoreErrorResponseType::InvalidClient | CoreErrorResponseType::UnauthorizedClient => {
                Fault::UnknownClient
            }
            _ => Fault::Refused(refusal.to_string().replace(char::is_control, " ")),
        },
        // Not the parser's own words, which could quote a token.
        RequestTokenError::Parse(error, _) => {
            Fault::Unreachable(format!("its tokens cannot be read at {}", error.path()))
        }
        other => Fault::Unreachable(causes(&other)),
    })
}

/// Checks the signature, issuer, audience, times and nonce. Only the directory's published keys
/// count, and never the client's secret.
fn verify<'a>(
    directory: &Directory,
    metadata: &CoreProviderMetadata,
    token: &'a CoreIdToken,
    nonce: &str,
) -> Result<&'a CoreIdTokenClaims, ClaimsVerificationError> {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default()
        .as_secs() as i64;
    let verifier = CoreIdTokenVerifier::new_public_client(
        directory.client_id.clone(),
        directory.issuer.clone(),
        metadata.jwks().clone(),
    )
    .set_allowed_algs(metadata.id_token_signing_alg_values_supported().clone())
    .set_issue_time_verifier_fn(move |issued| {
        if issued.timestamp().abs_diff(now) > CLOCKS_APART {
            return Err(format!("it was issued at {issued}; check both clocks"));
        }
        Ok(())
    });
    token.claims(&verifier, &Nonce::new(nonce.into()))
}

fn identity_in(directory: &Directory, claims: &CoreIdTokenClaims) -> Result<Identity, Fault> {
    let party = claims.authorized_party();
    if party.is_some_and(|party| *party != directory.client_id) {
        return Err(Fault::Invalid("it was made for another client".into()));
    }
    let subject = claims.subject().as_str();
    if !is_one_line(subject) {
        return Err(Fault::Invalid(format!(
            "its subject is not one line of 1 to {LONGEST_CLAIM} characters"
        )));
    }
    let labels = [
        claims.email().map(|email| email.as_str()),
        claims.preferred_username().map(|name| name.as_str()),
    ];
    let label = labels
        .into_iter()
        .flatten()
        .find(|label| is_one_line(label));
    Ok(Identity {
        issuer: directory.issuer().into(),
        subject: subject.into(),
        label: label.unwrap_or(subject).into(),
    })
}

fn is_one_line(claim: &str) -> bool {
    (1..=LONGEST_CLAIM).contains(&claim.chars().count()) && !claim.contains(char::is_control)
}
