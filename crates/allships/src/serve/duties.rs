//! The work that a node does by the clock.

use std::sync::Arc;
use std::time::Duration;

use accounts::notices;
use anyhow::Result;
use desk::elements::OlderMessages;
use desk::standing::StandingOrders;
use monitor::notify::Notifier;
use portal::Portal;
use scheduler::Reconciler;
use scheduler::navtex::Transmitters;
use store::{Duty, Store};
use tokio_util::sync::CancellationToken;
use training::Exercise;

use crate::settings::Settings;

const TIDY_EVERY: Duration = Duration::from_secs(600);

pub struct Timed {
    duty: Arc<dyn Duty>,
    pause: Duration,
}

fn every(seconds: u64, duty: impl Duty + 'static) -> Timed {
    Timed {
        duty: Arc::new(duty),
        pause: Duration::from_secs(seconds),
    }
}

/// In the order in which an exercise runs them. Only alerts may use the pages' own connections.
pub async fn all(
    settings: &Settings,
    portal: &Portal,
    store: &Store,
    background: &Store,
) -> Result<Vec<Timed>> {
    let postman = publisher::letters::Postman {
        store: background.clone(),
        mailer: portal.mailer.clone(),
    };
    let transmitters = Transmitters {
        store: background.clone(),
        wiring: portal.wiring.clone(),
    };
    let notifier = Notifier {
        store: background.clone(),
        mailer: portal.mailer.clone(),
        allowed: settings.webhook_networks()?,
    };
    let mut duties = vec![
        every(10, StandingOrders(background.clone())),
        every(5, OlderMessages(background.clone())),
        every(3, postman),
        every(3, notices::Postman::new(background, &portal.mailer)),
        every(1, transmitters),
        every(1, rescue::alerts::Escalation(store.clone())),
        every(
            5,
            Reconciler::new(background.clone(), portal.wiring.clone()),
        ),
    ];
    if let Some(exercise) = &portal.exercise {
        let receivers = training::Receivers::switch_on(background, &exercise.simulator).await?;
        duties.push(every(1, receivers));
    }
    duties.push(every(2, monitor::Watcher(background.clone())));
    duties.push(every(2, notifier));
    Ok(duties)
}

pub async fn start(
    duties: Vec<Timed>,
    store: &Store,
    exercise: Option<&Exercise>,
    stopping: &CancellationToken,
) {
    for timed in duties {
        if let Some(exercise) = exercise {
            exercise.attend(timed.duty.clone()).await;
        }
        spawn(stopping, keep_up(timed, store.clone(), exercise.cloned()));
    }
    spawn(stopping, store.clone().relay_signals());
    spawn(stopping, tidy(store.clone()));
}

fn spawn(stopping: &CancellationToken, work: impl Future<Output = ()> + Send + 'static) {
    tokio::spawn(stopping.clone().run_until_cancelled_owned(work));
}

async fn keep_up(Timed { duty, pause }: Timed, store: Store, exercise: Option<Exercise>) {
    let mut woken = store.next_signal(duty.woken_by());
    loop {
        tokio::time::timeout(pause, woken).await.ok();
        woken = store.next_signal(duty.woken_by());
        let outcome = match &exercise {
            Some(exercise) => exercise.while_still(duty.catch_up()).await,
            None => duty.catch_up().await,
        };
        if let Err(fault) = outcome {
            tracing::warn!("timed work waits: {fault}");
        }
    }
}

async fn tidy(store: Store) {
    loop {
        tokio::time::sleep(TIDY_EVERY).await;
        accounts::sessions::tidy(&store).await.ok();
        notices::tidy(&store).await.ok();
    }
}
