//! Group commit: what arrives while one statement runs goes together in the next.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::sync::oneshot;

use crate::{Error, Result};

const LARGEST: usize = 64;

type Waiting<T, A> = Vec<(T, oneshot::Sender<A>)>;

/// No item waits for company: one that arrives alone goes at once.
pub struct Batch<T, A> {
    waiting: Mutex<Waiting<T, A>>,
    turn: tokio::sync::Mutex<()>,
}

impl<T, A> Default for Batch<T, A> {
    fn default() -> Self {
        Self {
            waiting: Mutex::default(),
            turn: tokio::sync::Mutex::default(),
        }
    }
}

impl<T, A> Batch<T, A> {
    /// Whoever has the turn runs `work` for all who wait. It answers each item, in order.
    pub async fn join<F: Future<Output = Vec<A>>>(
        &self,
        item: T,
        work: impl Fn(Vec<T>) -> F,
    ) -> Result<A> {
        let (sender, mut answer) = oneshot::channel();
        self.waiting().push((item, sender));
        loop {
            let _turn = tokio::select! {
                biased;
                answer = &mut answer => return answer.map_err(Error::caused_by),
                turn = self.turn.lock() => turn,
            };
            if answer.is_empty() {
                // Tasks that are ready to run may join first. On an idle node there are none.
                tokio::task::yield_now().await;
                let (items, senders) = self.take();
                for (sender, answer) in senders.into_iter().zip(work(items).await) {
                    sender.send(answer).ok();
                }
            }
        }
    }

    fn take(&self) -> (Vec<T>, Vec<oneshot::Sender<A>>) {
        let mut waiting = self.waiting();
        let count = waiting.len().min(LARGEST);
        waiting.drain(..count).unzip()
    }

    fn waiting(&self) -> MutexGuard<'_, Waiting<T, A>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use tokio::sync::Notify;

    use super::*;

    #[tokio::test]
    async fn each_gets_its_own_answer_and_those_who_wait_go_together() {
        let batch = Batch::default();
        let sizes = Mutex::new(Vec::new());
        let double = async |items: Vec<u32>| {
            sizes.lock().unwrap().push(items.len());
            tokio::task::yield_now().await;
            items.iter().map(|item| item * 2).collect()
        };
        let answers =
            futures_util::future::try_join_all((0..20).map(|item| batch.join(item, double)))
                .await
                .unwrap();
        assert_eq!(answers, (0..20).map(|item| item * 2).collect::<Vec<_>>());
        assert_eq!(*sizes.lock().unwrap(), [20]);
    }

    #[tokio::test]
    async fn what_arrives_during_one_statement_goes_in_the_next() {
        let batch = Batch::default();
        let groups = Mutex::new(Vec::new());
        let has_begun = Notify::new();
        let may_end = Notify::new();
        let work = async |items: Vec<u32>| {
            groups.lock().unwrap().push(items.clone());
            if items == [0] {
                has_begun.notify_one();
                may_end.notified().await;
            }
            items
        };
        let latecomers = async {
            has_begun.notified().await;
            let release = async { may_end.notify_one() };
            tokio::join!(batch.join(1, work), batch.join(2, work), release)
        };
        let _answers = tokio::join!(batch.join(0, work), latecomers);
        assert_eq!(*groups.lock().unwrap(), [vec![0], vec![1, 2]]);
    }
}
