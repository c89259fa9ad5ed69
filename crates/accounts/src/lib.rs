//! Providers, certificates, users, who may do what, and the audit trail.

mod actor;
pub mod audit;
mod authority;
pub mod certificates;
pub mod contingency;
pub mod keys;
pub mod links;
mod mail;
pub mod master_list;
pub mod password;
pub mod people;
pub mod providers;
pub mod second_factor;
pub mod sessions;
mod throttle;

pub use actor::{Actor, Right, Role, Scope};
pub use authority::Reach;
pub use certificates::Certificate;
pub use mail::Mailer;
pub use providers::{Provider, ProviderKind, Stage, Standing};

store::column!(Role, ProviderKind, Stage, Standing);
