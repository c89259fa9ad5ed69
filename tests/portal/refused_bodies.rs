//! A caller who is refused before its body has been read.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

#[tokio::test]
async fn the_refusal_arrives_and_the_connection_serves_the_next_request() {
    let portal = Portal::training().await;
    let host = portal.url.trim_start_matches("http://");
    // Far more than the sockets' buffers hold.
    let body = "A".repeat(16 << 20);
    let requests = format!(
        "POST /api/v1/messages HTTP/1.1\r\nHost: {host}\r\nContent-Length: {}\r\n\r\n{body}\
         GET /sign-in HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    let mut line = TcpStream::connect(host).await.unwrap();
    line.write_all(requests.as_bytes()).await.unwrap();
    let mut answers = String::new();
    line.read_to_string(&mut answers).await.unwrap();
    let statuses: Vec<_> = answers
        .split("HTTP/1.1 ")
        .skip(1)
        .map(|rest| &rest[..3])
        .collect();
    assert_eq!(statuses, ["413", "200"]);
}
