create table rescue_centres (
    provider_id uuid primary key references providers,
    -- Its search and rescue region, as GeoJSON.
    region jsonb,
    backup_id uuid references providers,
    is_default boolean not null default false
);
select watch_settings('rescue_centres');

create table incidents (
    id uuid primary key,
    number bigint generated always as identity,
    -- The centre in charge. Null only while no centre is registered; the first to acknowledge it then takes it.
    centre_id uuid references providers,
    phase text not null,
    casualty jsonb not null,
    -- The casualty's MMSI and mobile number, by which a repeated alert is known.
    ships text[] not null,
    opened_at timestamptz not null,
    -- Set while it rings.
    ringing_since timestamptz,
    escalated boolean not null default false,
    handover_to uuid references providers,
    closed_at timestamptz
);
create index incidents_open on incidents (centre_id) where closed_at is null;
create index incidents_ships on incidents using gin (ships) where closed_at is null;

-- Every centre that takes part, the one in charge included.
create table incident_centres (
    centre_id uuid not null references providers,
    incident_id uuid not null references incidents,
    primary key (centre_id, incident_id)
);
create index incident_centres_incident on incident_centres (incident_id);

create table alerts (
    sender_id uuid not null references users,
    key text not null,
    incident_id uuid not null references incidents,
    received_at timestamptz not null,
    -- As it came, whatever could be made of it.
    body text not null,
    primary key (sender_id, key)
);

-- The log, with the chat in it. Entries are numbered under the incident's row lock, so a reader that goes on from the
-- last number that it saw misses none.
create table incident_log (
    incident_id uuid not null references incidents,
    seq integer not null,
    at timestamptz not null,
    author text not null,
    kind text not null,
    text text not null,
    key text,
    primary key (incident_id, seq),
    unique (incident_id, author, key)
);
create trigger append_only before update or delete or truncate on incident_log
    for each statement execute function refuse_change('an incident''s log is append-only');

create table incident_ships (
    incident_id uuid not null references incidents,
    ship text not null,
    in_chat boolean not null default false,
    answered_at timestamptz,
    primary key (incident_id, ship)
);
create index incident_ships_ship on incident_ships (ship);

create table priority_messages (
    id uuid primary key,
    centre_id uuid not null references providers,
    incident_id uuid references incidents,
    ship text not null,
    from_ship boolean not null,
    priority text not null,
    text text not null,
    key text,
    sent_at timestamptz not null,
    delivered_at timestamptz,
    read_at timestamptz,
    unique (ship, from_ship, key)
);
create index priority_messages_centre on priority_messages (centre_id, id);
create index priority_messages_incident on priority_messages (incident_id);
create index priority_messages_unread on priority_messages (centre_id) where from_ship and read_at is null;

-- `ship` is the MMSI or, without one, the mobile number, IMO number or call sign.
create table vessels (
    ship text primary key,
    name text,
    mmsi text,
    imo text,
    call_sign text,
    mobile text,
    flag text,
    kind text,
    -- From the register, which AIS does not overwrite.
    registered boolean not null
);
create index vessels_name on vessels using gin (words_of(name));
create index vessels_imo on vessels (imo);
create index vessels_call_sign on vessels (call_sign);
create index vessels_mobile on vessels (mobile);

create table fixes (
    ship text primary key,
    -- Degrees east and north.
    place point not null,
    knots real,
    course real,
    at timestamptz not null,
    source text not null
);
create index fixes_place on fixes using gist (place);
