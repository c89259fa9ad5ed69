//! How many requests were answered, and how fast.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use axum::http::StatusCode;

const BUCKETS: [f64; 7] = [0.005, 0.025, 0.1, 0.5, 2.0, 10.0, f64::INFINITY];

#[derive(Default)]
pub struct Requests {
    by_class: [AtomicU64; 6],
    by_time: [AtomicU64; BUCKETS.len()],
    microseconds: AtomicU64,
}

impl Requests {
    pub fn count(&self, status: StatusCode, took: Duration) {
        let class = usize::from(status.as_u16() / 100).min(5);
        let bucket = BUCKETS.partition_point(|limit| *limit < took.as_secs_f64());
        self.by_class[class].fetch_add(1, Relaxed);
        self.by_time[bucket].fetch_add(1, Relaxed);
        self.microseconds
            .fetch_add(took.as_micros() as u64, Relaxed);
    }

    pub fn write(&self, out: &mut String) -> std::fmt::Result {
        writeln!(out, "# TYPE allships_requests_total counter")?;
        for class in 2..=5 {
            let count = self.by_class[class].load(Relaxed);
            writeln!(
                out,
                "allships_requests_total{{status=\"{class}xx\"}} {count}"
            )?;
        }
        writeln!(out, "# TYPE allships_request_seconds histogram")?;
        let mut total = 0;
        for (limit, count) in BUCKETS.iter().zip(&self.by_time) {
            total += count.load(Relaxed);
            let limit = limit.to_string().replace("inf", "+Inf");
            writeln!(
                out,
                "allships_request_seconds_bucket{{le=\"{limit}\"}} {total}"
            )?;
        }
        let seconds = self.microseconds.load(Relaxed) as f64 / 1e6;
        writeln!(out, "allships_request_seconds_sum {seconds}")?;
        writeln!(out, "allships_request_seconds_count {total}")
    }
}
