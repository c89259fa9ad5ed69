alter table providers add requires_totp boolean not null default false;

create table certificate_scans (
    certificate_id uuid primary key references certificates,
    media_type text not null,
    content bytea not null
);

alter table users
    add totp_secret bytea,
    -- Set once a code has been proved; no code of this step or an earlier one is taken again.
    add totp_step bigint,
    add recovery_hashes bytea[] not null default '{}';

create table account_links (
    hash bytea primary key,
    -- Null for the link that makes the first administrator.
    user_id uuid references users,
    made_at timestamptz not null default now(),
    expires_at timestamptz not null
);

create table service_keys (
    id uuid primary key,
    user_id uuid not null references users,
    hash bytea not null unique,
    scopes text[] not null,
    made_at timestamptz not null default now(),
    used_at timestamptz,
    revoked_at timestamptz
);

create table sign_in_failures (
    key bytea primary key,
    count integer not null,
    last_at timestamptz not null
);

-- For a period, the deputy may act for the provider.
create table contingencies (
    id uuid primary key,
    provider_id uuid not null references providers,
    deputy_id uuid not null references providers check (deputy_id <> provider_id),
    starts_at timestamptz not null,
    ends_at timestamptz not null
);

create table named_areas (
    id uuid primary key,
    provider_id uuid not null references providers,
    kind text not null,
    name text not null,
    navarea smallint not null,
    -- B1, for a coastal area.
    letter text,
    figure jsonb
);
create unique index named_areas_name on named_areas (provider_id, kind, lower(name));

-- GeoJSON that stands in for the built-in limits of the areas that it names.
create table area_limits (
    only_row boolean primary key default true check (only_row),
    geojson jsonb not null
);

select watch_settings('contingencies', 'named_areas', 'area_limits');
