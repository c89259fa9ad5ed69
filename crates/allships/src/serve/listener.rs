//! HTTP or HTTPS on the socket.

use std::net::SocketAddr;

use anyhow::Result;
use axum::Router;
use axum::extract::{ConnectInfo, Request};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::IntoResponse;
use server::Serving;
use tokio_util::sync::CancellationToken;

use super::certificate;
use crate::settings::Settings;

pub async fn serve(
    settings: &Settings,
    socket: std::net::TcpListener,
    mut router: Router,
    stopping: CancellationToken,
) -> Result<Serving> {
    let proxies = settings.proxies()?;
    if !proxies.is_empty() && settings.tls_cert.is_none() && !settings.allow_plain_http {
        router = router.layer(axum::middleware::from_fn(
            move |ConnectInfo(peer): ConnectInfo<SocketAddr>, request: Request, next: Next| {
                let peer = peer.ip().to_canonical();
                let welcome =
                    peer.is_loopback() || proxies.iter().any(|proxy| proxy.contains(&peer));
                async move {
                    if welcome {
                        next.run(request).await
                    } else {
                        (StatusCode::FORBIDDEN, "Connect through the proxy.\n").into_response()
                    }
                }
            },
        ));
    }
    let tls = match settings.tls_cert.as_ref().zip(settings.tls_key.as_ref()) {
        Some((certificate, key)) => {
            Some(certificate::follow(certificate, key, stopping.clone()).await?)
        }
        None => None,
    };
    Ok(server::serve(socket, router, tls, stopping)?)
}
