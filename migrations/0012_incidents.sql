-- An alert can be named, moved to another incident, and compared with later ones.
alter table alerts
    add id uuid not null unique default gen_random_uuid(),
    -- Such as SIT 185. Empty for JSON, and for what could not be read.
    add form text not null default '',
    -- What was read from it. Null for one that came before this was kept.
    add reported jsonb,
    add remarks text[] not null default '{}',
    -- False for a test, and for a beacon that only repeated itself.
    add is_news boolean not null default true;
create index alerts_incident on alerts (incident_id, received_at);

alter table incidents
    -- Every number that its casualty is known by. It only narrows the search for an alert's incident.
    add marks text[] not null default '{}',
    -- The position that the last relay gave, in its words.
    add relayed_place text,
    add joined_to uuid references incidents,
    add outcome text,
    add persons_rescued integer,
    add assisted_by text,
    add landed_at text;
create index incidents_marks on incidents using gin (marks);
create index incidents_joined on incidents (joined_to) where joined_to is not null;

update incidents
set marks = ships || array_remove(array[substring(casualty->>'imo' from '\d{7}')], null);

update incidents
set outcome = 'false-alert'
where id in (
    select incident_id
    from incident_log
    where kind = 'closed' and text ~* '^Closed: false alert\W*$'
);

-- A centre that was removed from an incident. What it broadcast still belongs to the incident.
create table incident_former_centres (
    incident_id uuid not null references incidents,
    centre_id uuid not null references providers,
    primary key (incident_id, centre_id)
);
