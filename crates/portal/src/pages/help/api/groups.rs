//! What the OpenAPI document does not say of an operation: its group, and who may call it.

pub const GROUPS: [&str; 6] = [
    "Tokens",
    "Messages",
    "Monitoring",
    "Alerts and ships",
    "Training",
    "Other",
];

/// Its place in `GROUPS`.
pub fn group_of(path: &str) -> usize {
    let title = match path.split('/').nth(1).unwrap_or_default() {
        "token" => "Tokens",
        "messages" | "imports" => "Messages",
        "alarms" | "receivers" | "receptions" => "Monitoring",
        "alerts" | "ais" | "ships" | "vessels" => "Alerts and ships",
        "training" => "Training",
        _ => "Other",
    };
    let place = GROUPS.iter().position(|group| *group == title);
    place.unwrap_or_default()
}

/// A test compares these words with whom each route really lets in.
pub fn access_to(operation_id: &str) -> &'static str {
    match operation_id {
        "post_token" => "Anyone. No token is needed.",
        "post_imports" => "A provider’s manager.",
        "post_alerts" => {
            "A key with the network scope, or a rescue centre’s key with the listen scope."
        }
        "post_ais" => {
            "A key with the network scope, a rescue centre’s duty officer, or its key with the \
             listen scope."
        }
        "post_receivers_name_log" => "An operator, a manager, or a key with the listen scope.",
        "get_vessels_nearby" => "A rescue centre’s people.",
        id if id.contains("_training_") => "Anyone who has a token or a key.",
        id if id.contains("_ships_") => "A key with the network scope.",
        id if id.starts_with("get_") => {
            "A provider’s people, or a key with the read or send scope."
        }
        _ => "An operator, a manager, or a key with the send scope.",
    }
}
