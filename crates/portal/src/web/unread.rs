//! Reads the rest of a body that was refused unread. Otherwise the connection is reset, and a caller
//! who is still sending loses the refusal, or its next request.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::extract::Request;
use futures_util::{Stream, StreamExt};

const PATIENCE: Duration = Duration::from_secs(30);

/// None once it has ended.
struct ReadToItsEnd(Option<BodyDataStream>);

pub fn read_to_its_end(request: Request) -> Request {
    // A caller who waits for leave to send has sent nothing.
    if request.body().is_end_stream() || request.headers().contains_key("expect") {
        return request;
    }
    request.map(|body| Body::from_stream(ReadToItsEnd(Some(body.into_data_stream()))))
}

impl Stream for ReadToItsEnd {
    type Item = Result<Bytes, axum::Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        let Some(body) = &mut self.0 else {
            return Poll::Ready(None);
        };
        let piece = ready!(body.poll_next_unpin(context));
        if !matches!(piece, Some(Ok(_))) {
            self.0 = None;
        }
        Poll::Ready(piece)
    }
}

impl Drop for ReadToItsEnd {
    fn drop(&mut self) {
        if let Some(mut rest) = self.0.take()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            let discard = async move { while let Some(Ok(_)) = rest.next().await {} };
            runtime.spawn(async { tokio::time::timeout(PATIENCE, discard).await });
        }
    }
}
