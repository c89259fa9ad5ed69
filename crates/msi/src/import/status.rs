//! What a record's status says. Only one that is known to mean "in force" lets it in.

use sheet::quoted;

use crate::grammar::plain;

/// NGA marks an active warning A.
const IN_FORCE: &str = "A ACTIVE INFORCE STILLINFORCE INEFFECT EFFECTIVE VALID CURRENT LIVE OPEN \
    NEW ISSUED PUBLISHED YES Y TRUE ENVIGUEUR ACTIF VALIDE ENVIGOR EMVIGOR VIGENTE ACTIVO ACTIVA \
    ATIVO INVIGORE AKTIV GULTIG INKRAFT GJELDENDE";
/// NGA marks a cancelled warning C, and an inactive one I.
const ENDED: [&str; 2] = ["C", "I"];
/// How other words for that start, in the offices' languages.
const ENDED_STEMS: &str = "CANCEL KANSEL ANNUL ANUL INACTI EXPIR WITHDRAW NOTINFORCE NOLONGER \
    SUPERSED REPLACED REVOKED";

pub(super) fn is_in_force(typed: &str) -> Result<bool, String> {
    let status = plain(typed).replace([' ', '\n', '-', '_', '.'], "");
    if IN_FORCE.split(' ').any(|known| known == status) {
        return Ok(true);
    }
    let says_ended = ENDED_STEMS.split(' ').any(|stem| status.starts_with(stem));
    if says_ended || ENDED.contains(&status.as_str()) {
        return Ok(false);
    }
    Err(format!(
        "it has the status {}, which may not mean in force. Write \"in force\" or \"cancelled\".",
        quoted(typed)
    ))
}
