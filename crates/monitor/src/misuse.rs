//! Other providers' messages under the wrong codes. No I/O.

use egc::{Priority, check_header};

use crate::logs::Logged;

/// How someone else's message breaks the allocation table, as the IMO surveyed in COMSAR/Circ.41.
pub(crate) fn of(logged: &Logged) -> Option<String> {
    let priority = logged.priority?;
    let service = logged.service.as_deref()?;
    let stand_in = match service {
        "00" => "00",
        "31" => "01",
        "13" => "01AA",
        "04" | "34" => "00N000E01001",
        _ => "00N000E200",
    };
    let checked = check_header(
        &format!(
            "{}:{service}:{}:11:00",
            priority.code(),
            logged.address.as_deref().unwrap_or(stand_in)
        ),
        None,
    );
    let sar_wording = || {
        let setting =
            msi::Setting::default().with_traffic(egc::Kind::NavigationalWarning, Priority::Safety);
        // C2 31 also carries rescue centres' urgency and safety traffic.
        let text = logged
            .text
            .as_deref()
            .filter(|_| ["04", "13", "24"].contains(&service))?;
        msi::check(&msi::Reading::of(text, None), &setting)
            .into_iter()
            .find(|problem| problem.code == "sar-wording")
    };
    checked
        .problems
        .into_iter()
        .find(egc::Problem::is_error)
        .or_else(sar_wording)
        .map(|problem| problem.message)
}
