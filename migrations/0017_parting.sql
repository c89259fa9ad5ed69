-- The incident that an alert was in before that was joined to another.
alter table alerts
    add came_from uuid references incidents;

-- A broadcast belongs to the incident that sent it, unless it has followed a parted alert.
create table parted_broadcasts (
    message_id uuid primary key references messages on delete cascade,
    incident_id uuid not null references incidents
);
create index parted_broadcasts_incident on parted_broadcasts (incident_id);
