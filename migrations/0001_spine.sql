create table installation (
    only_row boolean primary key default true check (only_row),
    mode text not null check (mode in ('training', 'live')),
    -- Live: a fingerprint of the secret key, which is kept outside. Training: the key itself.
    key_mark text not null,
    clock_offset_us bigint not null default 0,
    -- Counts changes of settings, so that a node knows when what it has cached is stale.
    revision bigint not null default 0
);

create function refuse_change() returns trigger language plpgsql as $$
begin
    raise exception '% on % is not allowed: %', tg_op, tg_table_name, tg_argv[0];
end $$;

create trigger mode_is_for_life before update of mode or delete on installation
    for each statement execute function refuse_change('a database is training or live for life');

-- Who may send

create table providers (
    id uuid primary key,
    name text not null,
    kind text not null,
    country text not null default '',
    contact text not null default '',
    stage text not null default 'authorized' check (stage in ('authorized', 'certified', 'registered')),
    standing text not null default 'active' check (standing in ('active', 'suspended', 'revoked'))
);
create unique index providers_name on providers (lower(name));

create table certificates (
    id uuid primary key,
    provider_id uuid not null references providers,
    number text not null,
    issued_on date not null,
    ends_on date,
    msi boolean not null,
    sar boolean not null,
    areas smallint[] not null,
    -- The NAVAREA's two digits and B1, such as 04B.
    coastal_areas text[] not null,
    revoked_at timestamptz,
    unique (provider_id, number)
);

create table users (
    id uuid primary key,
    provider_id uuid references providers,
    username text not null unique check (username = lower(username)),
    name text not null,
    email text,
    role text not null,
    password_hash text,
    disabled_at timestamptz,
    check (role = 'service' or (provider_id is null) = (role = 'administrator'))
);
create index users_provider on users (provider_id);

create table sessions (
    id uuid primary key,
    user_id uuid not null references users,
    -- Null for an API token, whose signed claims name the row.
    cookie_hash bytea unique,
    started_at timestamptz not null default now(),
    seen_at timestamptz not null default now(),
    expires_at timestamptz not null,
    source text not null,
    agent text not null
);
create index sessions_user on sessions (user_id);

-- One chain for each provider, and the nil UUID for the installation itself.
create table audit_heads (
    chain uuid primary key,
    seq bigint not null,
    hash bytea not null
);

create table audit (
    chain uuid not null,
    seq bigint not null,
    at timestamptz not null,
    actor text not null,
    source text not null,
    action text not null,
    subject text not null,
    detail text not null,
    hash bytea not null,
    primary key (chain, seq)
);
create index audit_at on audit (at);
create trigger append_only before update or delete or truncate on audit
    for each statement execute function refuse_change('the audit trail is append-only');

-- The head's row lock puts a chain's entries in line. `allships audit verify` recomputes these hashes by itself.
create function append_audit(chain_id uuid, actor text, source text, action text, subject text, detail text)
returns void language plpgsql as $$
declare
    moment timestamptz := clock_timestamp();
    content bytea := int8send((extract(epoch from moment) * 1000000)::bigint)
        || sha256(convert_to(actor, 'UTF8')) || sha256(convert_to(source, 'UTF8')) || sha256(convert_to(action, 'UTF8'))
        || sha256(convert_to(subject, 'UTF8')) || sha256(convert_to(detail, 'UTF8'));
begin
    with head as (
        insert into audit_heads as h values (chain_id, 1, sha256(uuid_send(chain_id) || content))
        on conflict (chain) do update set seq = h.seq + 1, hash = sha256(h.hash || content)
        returning seq, hash
    )
    insert into audit select chain_id, seq, moment, actor, source, action, subject, detail, hash from head;
end $$;

-- How messages get out

create table satellites (
    region text primary key,
    longitude double precision not null check (longitude between -180 and 180)
);
insert into satellites values ('AOR-W', -98), ('AOR-E', -54), ('POR', 143.5), ('IOR', 25);

create table gateways (
    id uuid primary key,
    name text not null,
    profile text not null,
    address text not null,
    trusted_ca text not null default '',
    credentials bytea not null,
    regions text[] not null,
    enabled boolean not null default true
);
create unique index gateways_name on gateways (lower(name));

create table gateway_health (
    gateway_id uuid primary key references gateways,
    at timestamptz not null,
    down_since timestamptz,
    fault text,
    exchange text not null
);

create table routes (
    provider_id uuid not null references providers,
    gateway_id uuid not null references gateways,
    rank integer not null,
    primary key (provider_id, gateway_id)
);

create table schedules (
    provider_id uuid not null references providers,
    area smallint not null,
    region text not null references satellites,
    times time[] not null,
    primary key (provider_id, area, region)
);

-- Messages

create table series (
    id uuid primary key,
    provider_id uuid not null references providers,
    name text not null,
    unique (provider_id, name)
);

create table series_numbers (
    series_id uuid not null references series,
    year integer not null,
    last integer not null,
    primary key (series_id, year)
);

create table messages (
    id uuid primary key,
    provider_id uuid not null references providers,
    author_id uuid not null references users,
    kind text not null,
    priority text not null,
    area jsonb not null,
    text text not null,
    series text,
    number integer,
    year integer,
    advice jsonb not null,
    issued_at timestamptz not null,
    start_at timestamptz not null,
    -- The end that it was issued with. A later cancellation can only come sooner.
    expires_at timestamptz,
    cancel_at timestamptz,
    -- When it runs out by itself, if it does.
    lapses_at timestamptz,
    in_force_until timestamptz not null
        generated always as (coalesce(least(cancel_at, lapses_at), 'infinity')) stored,
    idempotency_key text,
    order_hash bytea
);
create index messages_newest on messages (provider_id, issued_at, id);
create index messages_kind on messages (provider_id, kind, priority);
create index messages_in_force on messages (provider_id, in_force_until);
create unique index messages_number on messages (provider_id, number, year, series) where series is not null;
create unique index messages_once on messages (provider_id, idempotency_key) where idempotency_key is not null;
create trigger never_changes
    before update of id, provider_id, author_id, kind, priority, area, text, series, number, year, advice, issued_at,
        start_at, expires_at or delete on messages
    for each statement execute function refuse_change('an issued message never changes');

create table broadcasts (
    id uuid primary key,
    message_id uuid not null references messages,
    provider_id uuid not null,
    network text not null,
    region text,
    priority smallint not null,
    header text not null,
    -- It belongs to a published time: if it misses that, it waits for its next turn.
    keeps_slot boolean not null,
    gateway_id uuid not null references gateways,
    -- Every gateway that could carry it, in the route's order.
    gateways uuid[] not null,
    state text not null,
    start_at timestamptz not null,
    -- When the dispatcher next has something to do for it; the state says what.
    due_at timestamptz,
    claim uuid,
    lease_until timestamptz,
    attempts integer not null default 0,
    fault text,
    possible_duplicate boolean not null default false,
    gateway_reference text,
    sent_at timestamptz,
    ends_at timestamptz,
    cancel_at timestamptz,
    cancelled_at timestamptz
);
create index broadcasts_message on broadcasts (message_id);
create index broadcasts_queue on broadcasts (gateway_id, priority, due_at, start_at, message_id desc, id)
    where due_at is not null;
create index broadcasts_leased on broadcasts (lease_until) where lease_until is not null;
create index broadcasts_ending on broadcasts (ends_at) where state = 'accepted';
create index broadcasts_withdrawing on broadcasts (cancel_at) where state in ('queued', 'held', 'failed');
create index broadcasts_live on broadcasts (provider_id, message_id) where state not in ('finished', 'cancelled');
create index broadcasts_troubled on broadcasts (provider_id) where fault is not null;
create index broadcasts_reference on broadcasts (gateway_id, gateway_reference) where gateway_reference is not null;

create table events (
    id bigint generated always as identity primary key,
    message_id uuid not null references messages,
    broadcast_id uuid,
    at timestamptz not null,
    kind text not null,
    detail text not null
);
create index events_message on events (message_id);

create table drafts (
    id uuid primary key,
    provider_id uuid not null references providers,
    author_id uuid references users,
    -- The form as typed, right or wrong.
    fields jsonb not null,
    saved_at timestamptz not null
);
create index drafts_provider on drafts (provider_id, saved_at);

create function count_revision() returns trigger language plpgsql as $$
begin
    update installation set revision = revision + 1;
    return null;
end $$;

create function watch_settings(variadic tables text[]) returns void language plpgsql as $$
declare
    name text;
begin
    foreach name in array tables loop
        execute format('create trigger revises before insert or update or delete on %I
                        for each statement execute function count_revision()', name);
    end loop;
end $$;

select watch_settings('providers', 'certificates', 'satellites', 'gateways', 'routes', 'schedules', 'series');
