//! A node at the second site, whose database is a standby until someone promotes it.

use std::net::TcpListener;
use std::time::Duration;

use anyhow::Result;
use axum::Router;
use axum::http::StatusCode;
use tokio_util::sync::CancellationToken;

use super::listener;
use crate::settings::{Database, Settings};

const NOTICE: &str = "This site is on standby. Use the main site. If that is lost, have this \
                      site's database promoted, and the portal starts here automatically.\n";

/// Answers 503 until the database can be written to, or the node is stopped.
pub async fn wait(
    settings: &Settings,
    database: &Database,
    socket: &TcpListener,
    stopping: &CancellationToken,
) -> Result<()> {
    if !database.is_standby().await? {
        return Ok(());
    }
    let router = Router::new().fallback(async || (StatusCode::SERVICE_UNAVAILABLE, NOTICE));
    let promoted = stopping.child_token();
    let serving = tokio::spawn(
        listener::serve(settings, socket.try_clone()?, router, promoted.clone()).await?,
    );
    println!(
        "Allships is on standby at {}",
        settings.public_url(socket.local_addr()?)
    );
    let promotion = async {
        while database.is_standby().await.unwrap_or(true) {
            tokio::time::sleep(Duration::from_millis(500)).await;
        }
    };
    stopping.run_until_cancelled(promotion).await;
    promoted.cancel();
    Ok(serving.await??)
}
