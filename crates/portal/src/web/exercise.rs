//! What the frame and the sign-in page offer in training.

use store::Result;
use training::{ACCOUNTS, Task};

use super::viewer::Viewer;

/// Set in a browser whose user has hidden the things to try.
pub const TOUR_HIDDEN: &str = "tour-hidden";

pub struct TrainingAccount {
    pub username: &'static str,
    pub role: &'static str,
    pub work: &'static str,
}

/// The scenario's things to try.
pub struct Tour {
    pub tasks: Vec<Task>,
}

impl TrainingAccount {
    fn named(username: &'static str) -> Self {
        let account = |role, work| Self {
            username,
            role,
            work,
        };
        match username {
            "navarea" => account("NAVAREA coordinator", "Sends navigational warnings"),
            "metarea" => account("METAREA forecaster", "Sends forecasts and weather warnings"),
            "rcc" => account(
                "Duty officer, Atlantic",
                "Answers and relays distress alerts",
            ),
            "rcc2" => account("Duty officer, Pacific", "Works at the second rescue centre"),
            _ => account("Administrator", "Sets up providers and gateways"),
        }
    }
}

impl Tour {
    pub fn done(&self) -> usize {
        self.tasks.iter().filter(|task| task.is_done).count()
    }

    pub fn next(&self) -> Option<&Task> {
        self.tasks.iter().find(|task| !task.is_done)
    }
}

impl Viewer {
    /// None in a live portal. The administrator comes last, since few learners begin there.
    pub fn training_accounts(&self) -> Vec<TrainingAccount> {
        let mut accounts = ACCOUNTS.to_vec();
        accounts.retain(|_| self.is_training());
        accounts.sort_by_key(|(_, provider)| provider.is_none());
        let usernames = accounts.into_iter().map(|(username, _)| username);
        usernames.map(TrainingAccount::named).collect()
    }

    /// The training account that a link to the sign-in page names, or else nothing.
    pub fn chosen_account(&self) -> &'static str {
        let mut accounts = self.training_accounts().into_iter();
        accounts
            .find(|account| !self.is_post() && account.username == self.typed.get("username"))
            .map_or("", |account| account.username)
    }

    /// A training account is entered with one press.
    pub fn needs_no_password(&self) -> bool {
        self.portal.local_password.is_some()
    }

    pub fn has_scenario(&self) -> bool {
        let exercise = self.portal.exercise.as_ref();
        exercise.is_some_and(training::Exercise::has_scenario)
    }

    pub fn hides_tour(&self) -> bool {
        self.cookies.get(TOUR_HIDDEN).is_some()
    }

    /// None without the scenario.
    pub async fn tour(&self) -> Result<Option<Tour>> {
        if !self.has_scenario() {
            return Ok(None);
        }
        let tasks = self.portal.exercise()?.tasks().await?;
        Ok(Some(Tour { tasks }))
    }

    /// The account to change to for a task, unless the viewer can do it as they are.
    pub fn other_account_for(&self, task: &Task) -> Option<&'static str> {
        let own = self.actor.as_ref().map(|actor| actor.username.as_str());
        task.account.filter(|account| own != Some(*account))
    }
}
