-- What receivers log the station as.
alter table gateways add station_id text not null default '';
-- When the information reached the office, if that was before it was issued.
alter table messages add received_at timestamptz;

create index broadcasts_sent on broadcasts (provider_id, sent_at) where sent_at is not null;
create index broadcasts_stopped on broadcasts (provider_id, cancelled_at) where cancelled_at is not null and sent_at is not null;

create table receivers (
    id uuid primary key,
    provider_id uuid not null references providers,
    name text not null,
    settings jsonb not null,
    added_at timestamptz not null,
    -- It is known to have been listening up to here.
    alive_at timestamptz not null,
    -- What it should have heard is worked out up to here.
    planned_until timestamptz not null,
    retired boolean not null default false
);
create unique index receivers_name on receivers (provider_id, lower(name)) where not retired;

-- Silences so long that the receiver is taken to have been off.
create table receiver_gaps (
    receiver_id uuid not null references receivers,
    starts_at timestamptz not null,
    ends_at timestamptz not null,
    primary key (receiver_id, starts_at)
);

create table receptions (
    id uuid primary key,
    receiver_id uuid not null references receivers,
    fingerprint bytea not null,
    at timestamptz not null,
    -- Without it, `at` is only when the log came.
    dated boolean not null,
    logged jsonb not null,
    broadcast_id uuid references broadcasts,
    differs boolean not null,
    -- How its header or wording breaks the allocation table.
    misuse text,
    unique (receiver_id, fingerprint)
);
create index receptions_broadcast on receptions (broadcast_id, at) where broadcast_id is not null;
create index receptions_latest on receptions (receiver_id, at);

-- One airing that one receiver should have logged.
create table expectations (
    broadcast_id uuid not null references broadcasts,
    receiver_id uuid not null references receivers,
    due_at timestamptz not null,
    -- A reception from then on is of the next airing.
    until timestamptz,
    state text not null default 'awaited',
    reception_id uuid references receptions,
    primary key (broadcast_id, receiver_id, due_at)
);
create index expectations_due on expectations (receiver_id, due_at);
create index expectations_awaited on expectations (receiver_id) where state = 'awaited';

create table alarms (
    id uuid primary key default gen_random_uuid(),
    provider_id uuid not null references providers,
    kind text not null,
    -- What it is about, so that one trouble rings once.
    subject text not null,
    message_id uuid,
    broadcast_id uuid,
    detail text not null,
    raised_at timestamptz not null,
    cleared_at timestamptz,
    acknowledged_at timestamptz,
    acknowledged_by text,
    -- The ways by which it has yet to go out.
    unsent text[] not null default '{mail,webhook}',
    attempts integer not null default 0,
    send_at timestamptz not null default now(),
    send_fault text
);
create unique index alarms_once on alarms (provider_id, kind, subject) where cleared_at is null;
create index alarms_ringing on alarms (provider_id, raised_at) where acknowledged_at is null;
create index alarms_raised on alarms (provider_id, raised_at);
create index alarms_unsent on alarms (send_at) where unsent <> '{}';

create table alarm_settings (
    provider_id uuid primary key references providers,
    emails text[] not null,
    webhook text not null,
    -- Set while a forecast is expected at each scheduled time: how far that has been checked.
    forecasts_checked_until timestamptz
);

create table outages (
    gateway_id uuid not null references gateways,
    starts_at timestamptz not null,
    ends_at timestamptz not null,
    fault text not null
);

create function note_outage() returns trigger language plpgsql as $$
begin
    insert into outages values (old.gateway_id, old.down_since, new.at, old.fault);
    return null;
end $$;
create trigger recovered after update on gateway_health for each row
    when (old.down_since is not null and new.down_since is null) execute function note_outage();
