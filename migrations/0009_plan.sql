-- A slot's frames go to the transmitter one at a time. Each is noted here before its first byte.
alter table navtex_stations
    add open_slot timestamptz not null default 'epoch',
    add handed uuid[] not null default '{}';

-- Whether, of Inmarsat C and SafetyNET II, the later on the route only stands by for the earlier.
-- Without a row it does on a live portal, so the routes that exist are given one.
create table route_settings (
    provider_id uuid primary key references providers,
    standby boolean not null
);
insert into route_settings
select distinct provider_id, false
from routes;
select watch_settings('route_settings');

alter table messages
    -- Relays that share it are about one distress.
    add incident uuid,
    -- The end that a person gave it after its issue, whatever replaces it.
    add withdrawn_at timestamptz;

create index messages_relays on messages (issued_at) where kind = 'distress-relay';
create index messages_incident on messages (incident) where incident is not null;

-- A message ends when one that replaces it starts, unless that one is withdrawn first.
create table replacements (
    replaced_id uuid not null references messages,
    replacement_id uuid not null references messages,
    primary key (replaced_id, replacement_id)
);
create index replacements_by on replacements (replacement_id);

insert into replacements
select replaced.id, replacement.id
from messages replaced
join messages replacement on replacement.id = replaced.cancelled_by;

update messages m
set withdrawn_at = cancel_at
where cancel_at is distinct from expires_at
  and not exists (select from messages where id = m.cancelled_by and start_at = m.cancel_at);
