//! Serves a router over HTTP or HTTPS.
//!
//! The generic code of HTTP is compiled in the crate that starts the server. Here that is done with
//! full optimisation, and at the same time as other crates instead of after them.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::pin::Pin;
use std::time::Duration;

use axum::Router;
use axum_server::Handle;
use axum_server::accept::NoDelayAcceptor;
use axum_server::tls_rustls::{RustlsAcceptor, RustlsConfig};
use hyper_util::rt::TokioTimer;
use tokio_util::sync::CancellationToken;

const GRACE: Duration = Duration::from_secs(5);
const HEADER_PATIENCE: Duration = Duration::from_secs(75);

/// It ends once it has been stopped, and the requests under way have had their time.
pub type Serving = Pin<Box<dyn Future<Output = io::Result<()>> + Send>>;

/// Each request carries its peer's address as `ConnectInfo`.
pub fn serve(
    socket: TcpListener,
    router: Router,
    tls: Option<RustlsConfig>,
    stopping: CancellationToken,
) -> io::Result<Serving> {
    socket.set_nonblocking(true)?;
    let handle = Handle::new();
    let service = router.into_make_service_with_connect_info::<SocketAddr>();
    let mut server = axum_server::from_tcp(socket)?.handle(handle.clone());
    server
        .http_builder()
        .http1()
        .timer(TokioTimer::new())
        .header_read_timeout(HEADER_PATIENCE);
    tokio::spawn(async move {
        stopping.cancelled().await;
        handle.graceful_shutdown(Some(GRACE));
    });
    Ok(match tls {
        Some(config) => {
            let acceptor = RustlsAcceptor::new(config).acceptor(NoDelayAcceptor);
            Box::pin(server.acceptor(acceptor).serve(service))
        }
        None => Box::pin(server.acceptor(NoDelayAcceptor).serve(service)),
    })
}
