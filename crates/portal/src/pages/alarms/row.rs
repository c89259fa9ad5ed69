//! One alarm, as its row in the table shows it.

use egc::Priority;
use monitor::alarms::{Alarm, Kind};
use uuid::Uuid;

pub struct AlarmRow(pub Alarm);

/// A message that the alarm is about.
pub struct MessageLink<'a> {
    pub id: Uuid,
    pub title: &'a str,
    /// Safety is the usual priority, and gets no tag.
    pub tag: Option<Priority>,
}

impl std::ops::Deref for AlarmRow {
    type Target = Alarm;

    fn deref(&self) -> &Alarm {
        &self.0
    }
}

impl AlarmRow {
    pub fn is_over(&self) -> bool {
        self.cleared_at.is_some()
    }

    pub fn needs_work(&self) -> bool {
        !self.is_over() && (self.acknowledged_by.is_none() || !self.messages.is_empty())
    }

    pub fn is_forecast_missing(&self) -> bool {
        self.kind == Kind::ForecastMissing
    }

    pub fn is_gateway_down(&self) -> bool {
        self.kind == Kind::GatewayDown
    }

    pub fn is_still_on_air(&self) -> bool {
        self.kind == Kind::StillOnAir
    }

    pub fn links(&self) -> Vec<MessageLink<'_>> {
        self.messages
            .iter()
            .map(|message| MessageLink {
                id: message.id,
                title: &message.title,
                tag: (message.priority != Priority::Safety).then_some(message.priority),
            })
            .collect()
    }
}
