//! Who is asking, and the one place that says what a role may do.

use std::sync::Arc;

use egc::named;
use store::{Error, Result, Store};
use uuid::Uuid;

use crate::{Provider, ProviderKind, Standing, administrators};

named! {
    pub enum Role {
        Administrator = "administrator", "Administrator";
        Manager = "manager", "Manager";
        Operator = "operator", "Operator";
        Viewer = "viewer", "Viewer";
        Service = "service", "Service account";
    }
}

named! {
    /// What a service account's key is good for.
    pub enum Scope {
        Read = "read", "Read messages";
        Send = "send", "Issue and cancel messages";
        Listen = "listen", "Report received messages and ships' positions";
        Network = "network", "Forward ships' alerts and messages";
        Metrics = "metrics", "Read the metrics";
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Right {
    /// Anyone who is signed in.
    Enter,
    /// A person's own password, codes and sessions.
    OwnAccount,
    Administer,
    /// People, keys and the audit trail: one's own provider's, or everyone's for an administrator.
    Oversee,
    Manage,
    Read,
    Send,
    Listen,
    RescueRead,
    Rescue,
    Network,
    Measure,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Actor {
    pub user: Uuid,
    pub username: String,
    pub name: String,
    pub role: Role,
    pub scopes: Vec<Scope>,
    /// The provider that it acts for.
    pub provider: Option<Arc<Provider>>,
    /// Its own provider, while it stands in for another.
    pub deputy: Option<Arc<Provider>>,
    pub session: Option<Uuid>,
    pub has_totp: bool,
    pub source: String,
    /// Of the settings, when the request began.
    pub revision: i64,
    /// An administrator with no second factor, where administrators must have one.
    pub(crate) owes_totp: bool,
}

impl Actor {
    /// The account by its name, for work that no request carries: set-up, and standing orders.
    pub async fn named(store: &Store, username: &str, source: &str) -> Result<Self> {
        let user = sqlx::query!(
            r#"select
                   id,
                   provider_id,
                   name,
                   role as "role: Role",
                   totp_step is not null as "has_totp!"
               from users
               where username = $1 and disabled_at is null"#,
            username
        )
        .fetch_optional(&store.pool)
        .await?
        .ok_or(Error::NotFound("account"))?;
        let actor = Self {
            name: user.name,
            has_totp: user.has_totp,
            ..Self::new(user.id, username, user.role, source)
        };
        actor
            .of_provider(store, user.provider_id, store.revision().await?)
            .await
    }

    /// Whoever requires a second factor of others must have one first.
    pub(crate) fn need_own_totp(&self) -> Result<()> {
        if self.has_totp {
            return Ok(());
        }
        Err(Error::refuse(
            "no-totp",
            "requires_totp",
            "Set up your own second factor under Account first.",
        ))
    }

    /// Whoever has the machine's command line.
    pub fn console() -> Self {
        Self::new(Uuid::nil(), "console", Role::Administrator, "command line")
    }

    pub(crate) fn new(user: Uuid, username: &str, role: Role, source: &str) -> Self {
        Self {
            user,
            username: username.into(),
            name: username.into(),
            role,
            scopes: vec![],
            provider: None,
            deputy: None,
            session: None,
            has_totp: false,
            source: source.into(),
            revision: 0,
            owes_totp: false,
        }
    }

    pub(crate) async fn of_provider(
        self,
        store: &Store,
        provider: Option<Uuid>,
        revision: i64,
    ) -> Result<Self> {
        let provider = match provider {
            Some(id) => Some(Provider::at_revision(store, id, revision).await?),
            None => None,
        };
        if provider
            .as_ref()
            .is_some_and(|provider| provider.standing == Standing::Revoked)
        {
            return Err(Error::Unauthenticated(
                "Your provider's authority is revoked. Ask the administrator.",
            ));
        }
        let owes_totp = self.role == Role::Administrator
            && !self.has_totp
            && administrators::requires_totp(store, revision).await?;
        Ok(Self {
            provider,
            revision,
            owes_totp,
            ..self
        })
    }

    /// The provider that it belongs to.
    pub fn home(&self) -> Option<&Arc<Provider>> {
        self.deputy.as_ref().or(self.provider.as_ref())
    }

    pub fn must_enrol_totp(&self) -> bool {
        let is_required = self.owes_totp || self.home().is_some_and(|home| home.requires_totp);
        is_required && self.role != Role::Service && !self.has_totp
    }

    /// Whose rule it is, for someone who must enrol.
    pub fn totp_rule(&self) -> &'static str {
        if self.role == Role::Administrator {
            "Every administrator must use a second factor."
        } else {
            "Your provider requires a second factor."
        }
    }

    pub fn may(&self, right: Right) -> bool {
        self.need(right).is_ok()
    }

    pub fn need(&self, right: Right) -> Result<()> {
        use Role::{Administrator, Manager, Operator, Service, Viewer};
        let forbid = |why: &str| Err(Error::Forbidden(why.into()));
        let scoped = |scope| self.scopes.contains(&scope);
        let reads = matches!(self.role, Manager | Operator | Viewer);
        let works = matches!(self.role, Manager | Operator);
        let at_home = self.deputy.is_none();
        let rescues = at_home
            && self.provider.as_ref().is_some_and(|provider| {
                provider.kind == ProviderKind::Rcc && provider.is_enrolled()
            });
        let (held, remedy) = match right {
            Right::Enter => return Ok(()),
            Right::OwnAccount if self.role != Service => return Ok(()),
            Right::OwnAccount => (false, "This is for people, not service accounts."),
            Right::Administer => (
                self.role == Administrator,
                "Only an administrator can do this.",
            ),
            Right::Oversee => (
                at_home && matches!(self.role, Administrator | Manager),
                "Only a manager or an administrator can do this.",
            ),
            Right::Manage => (
                at_home && self.role == Manager,
                "Only the provider's own manager can do this.",
            ),
            Right::Read => (
                reads || scoped(Scope::Read) || scoped(Scope::Send),
                "Only the provider's own staff can see its messages.",
            ),
            Right::Send if self.role == Administrator => (
                false,
                "An administrator cannot broadcast. Sign in with a provider's account.",
            ),
            Right::Send => (
                works || scoped(Scope::Send),
                "This account may not send or change messages. Ask your manager.",
            ),
            Right::Listen => (
                works || scoped(Scope::Listen),
                "This account may not report received messages. Ask your manager.",
            ),
            Right::RescueRead => (
                rescues && reads,
                "Only the staff of a registered rescue centre can do this.",
            ),
            Right::Rescue => (
                rescues && works,
                "Only the duty officers of a registered rescue centre can do this.",
            ),
            Right::Measure => (
                scoped(Scope::Metrics) || self.role == Administrator,
                "This needs a key with the metrics scope. Ask the administrator for one.",
            ),
            Right::Network => (
                scoped(Scope::Network),
                "This needs a key with the network scope. Ask the administrator for one.",
            ),
        };
        let mut providers = self.provider.iter().chain(&self.deputy);
        if !held {
            forbid(remedy)
        } else if self.must_enrol_totp() {
            let rule = self.totp_rule();
            forbid(&format!("{rule} Set it up under Account first."))
        } else if matches!(
            right,
            Right::Send | Right::Rescue | Right::RescueRead | Right::Manage
        ) && providers.any(|provider| provider.standing != Standing::Active)
        {
            forbid("The provider is suspended. Ask the administrator.")
        } else {
            Ok(())
        }
    }

    /// The provider for which it may do this.
    pub fn provider_for(&self, right: Right) -> Result<&Provider> {
        self.need(right)?;
        self.provider
            .as_deref()
            .ok_or_else(|| Error::Forbidden("This needs a provider's account.".into()))
    }

    /// Passes for an administrator, and for the manager of that very provider.
    pub fn oversees(&self, provider: Option<Uuid>) -> Result<()> {
        self.need(Right::Oversee)?;
        let own = self.role == Role::Administrator || self.provider_id() == provider;
        own.then_some(()).ok_or(Error::NotFound("record"))
    }

    pub fn provider_id(&self) -> Option<Uuid> {
        self.provider.as_ref().map(|provider| provider.id)
    }

    /// For records: "anna", or "anna (NAVAREA II for NAVAREA I)".
    pub fn signature(&self) -> String {
        match self.deputy.as_ref().zip(self.provider.as_ref()) {
            Some((deputy, provider)) => {
                format!("{} ({} for {})", self.username, deputy.name, provider.name)
            }
            None => self.username.clone(),
        }
    }
}
