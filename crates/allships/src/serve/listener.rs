//! HTTP or HTTPS on the socket.

use std::net::SocketAddr;
use std::pin::Pin;
use std::time::Duration;

use anyhow::Result;
use axum::Router;
use axum::extract::{ConnectInfo, Request};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::IntoResponse;
use axum_server::Handle;
use axum_server::accept::NoDelayAcceptor;
use axum_server::tls_rustls::RustlsAcceptor;
use hyper_util::rt::TokioTimer;
use tokio_util::sync::CancellationToken;

use crate::settings::Settings;

const GRACE: Duration = Duration::from_secs(5);
const HEADER_PATIENCE: Duration = Duration::from_secs(75);

type Serving = Pin<Box<dyn Future<Output = std::io::Result<()>> + Send>>;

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
    socket.set_nonblocking(true)?;
    let handle = Handle::new();
    let service = router.into_make_service_with_connect_info::<SocketAddr>();
    let mut server = axum_server::from_tcp(socket)?.handle(handle.clone());
    server
        .http_builder()
        .http1()
        .timer(TokioTimer::new())
        .header_read_timeout(HEADER_PATIENCE);
    let stopped = stopping.clone();
    tokio::spawn(async move {
        stopped.cancelled().await;
        handle.graceful_shutdown(Some(GRACE));
    });
    Ok(
        match settings.tls_cert.as_ref().zip(settings.tls_key.as_ref()) {
            Some((certificate, key)) => {
                let config = super::certificate::follow(certificate, key, stopping).await?;
                Box::pin(
                    server
                        .acceptor(RustlsAcceptor::new(config).acceptor(NoDelayAcceptor))
                        .serve(service),
                )
            }
            None => Box::pin(server.acceptor(NoDelayAcceptor).serve(service)),
        },
    )
}
