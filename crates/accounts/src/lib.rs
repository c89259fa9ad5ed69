//! Providers, certificates, users, who may do what, and the audit trail.
//!
//! Start at [`Actor`]: who is asking, and which [`Right`] each role has. [`sessions`] makes one
//! from a password, a cookie or a token. [`Provider::allows`] decides what a certificate covers,
//! and every change is written to [`audit`].

mod actor;
pub mod address;
pub mod administrators;
pub mod audit;
mod authority;
mod certificate;
pub mod certificates;
pub mod contingency;
pub mod directory;
pub mod interventions;
pub mod keys;
pub mod links;
mod mail;
pub mod master_list;
pub mod notices;
pub mod password;
pub mod people;
mod person;
pub mod providers;
pub mod refusals;
pub mod second_factor;
pub mod sessions;
mod throttle;

pub use actor::{Actor, Right, Role, Scope};
pub use authority::Reach;
pub use certificate::Certificate;
pub use mail::Mailer;
pub use providers::{Provider, ProviderKind, Stage, Standing};

store::column!(Role, ProviderKind, Stage, Standing);
