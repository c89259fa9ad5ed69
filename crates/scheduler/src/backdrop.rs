//! The office's own WMS or tile server, as the background of the chart.
//!
//! Only browsers ask that server. The portal never does.

mod address;

use std::sync::Arc;

use accounts::{Actor, Right, audit};
use serde::Serialize;
use store::field::{Checks, one_line};
use store::{Error, Result, Store};
use uuid::Uuid;
use validator::Validate;

use address::Address;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Backdrop {
    /// A tile server's has `{z}`, `{x}` and `{y}` in it.
    pub address: String,
    /// Of a WMS. Empty for a tile server.
    pub layers: String,
    /// Whose maps they are.
    pub credit: String,
    /// Scheme, host and port, in a form that is safe in a content security policy.
    pub origin: String,
}

#[derive(Validate)]
struct Typed<'a> {
    #[validate(length(min = 1, max = 1000), custom(function = "one_line"))]
    address: &'a str,
    #[validate(length(max = 1000), custom(function = "one_line"))]
    layers: &'a str,
    #[validate(length(max = 200), custom(function = "one_line"))]
    credit: &'a str,
}

impl Backdrop {
    /// Without `layers`, a WMS keeps those that its address names.
    pub fn read(address: &str, layers: &str, credit: &str) -> Result<Self> {
        let typed = Typed {
            address: address.trim(),
            layers: layers.trim(),
            credit: credit.trim(),
        };
        Checks::of(&typed).finish()?;
        let read = Address::read(typed.address)
            .map_err(|why| Error::refuse("bad-value", "address", why))?;
        let named = if typed.layers.is_empty() {
            &read.layers
        } else {
            typed.layers
        };
        let layers: Vec<_> = named
            .split(',')
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .collect();
        if read.is_of_tiles != layers.is_empty() {
            let why = if read.is_of_tiles {
                "This is the address of a tile server, which has no layers to choose. Leave the \
                 layers empty."
            } else {
                "For a WMS, name the layers to show. For a tile server, put {z}, {x} and {y} in \
                 the address."
            };
            return Err(Error::refuse("bad-value", "layers", why));
        }
        Ok(Self {
            layers: layers.join(","),
            credit: typed.credit.into(),
            address: read.template,
            origin: read.origin,
        })
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }
}

pub async fn get(store: &Store, revision: i64) -> Result<Arc<Option<Backdrop>>> {
    let load = async {
        let row = sqlx::query!("select address, layers, credit from chart_backdrop")
            .fetch_optional(&store.pool)
            .await?;
        Ok(row.and_then(|row| {
            Some(Backdrop {
                origin: Address::read(&row.address).ok()?.origin,
                address: row.address,
                layers: row.layers,
                credit: row.credit,
            })
        }))
    };
    store.cached(Uuid::nil(), revision, load).await
}

/// With none, the chart shows the built-in coast alone.
#[tracing::instrument(skip_all)]
pub async fn set(store: &Store, actor: &Actor, backdrop: Option<&Backdrop>) -> Result<()> {
    actor.need(Right::Administer)?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!("delete from chart_backdrop")
        .execute(&mut *tx)
        .await?;
    if let Some(backdrop) = backdrop {
        sqlx::query!(
            "insert into chart_backdrop (address, layers, credit)
             values ($1, $2, $3)
             on conflict (only_row) do update
             set address = $1, layers = $2, credit = $3",
            backdrop.address,
            backdrop.layers,
            backdrop.credit
        )
        .execute(&mut *tx)
        .await?;
    }
    // The rest of the address can hold a key.
    let source = backdrop.map_or("built-in", |backdrop| &backdrop.origin);
    audit::record(&mut tx, actor, "chart.background", "", source).await?;
    Ok(tx.commit().await?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wms_keeps_the_layers_of_a_pasted_request() {
        let pasted = "https://maps.example/wms?REQUEST=GetMap&Layers=depths%2Clights";
        let backdrop = Backdrop::read(pasted, "", "").unwrap();
        assert_eq!(backdrop.layers, "depths,lights");
    }

    #[test]
    fn a_wms_needs_layers() {
        assert!(Backdrop::read("https://maps.example/wms", " , ", "").is_err());
    }

    #[test]
    fn layers_for_a_tile_server_are_not_dropped_in_silence() {
        assert!(Backdrop::read("https://maps.example/{z}/{x}/{y}", "depths", "").is_err());
    }
}
