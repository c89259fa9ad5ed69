create function words_of(text) returns tsvector language sql immutable parallel safe
    return strip(to_tsvector('simple', translate($1, './,:-@<>&', '         ')));

alter table messages
    add published boolean not null default false,
    add imported boolean not null default false,
    -- Round its shapes, in degrees east and north. It may run east past 180.
    add bounds box,
    add body_hash bytea,
    add words tsvector not null generated always as (words_of(text)) stored,
    -- The message that told ships of its cancellation.
    add cancelled_by uuid;

create index messages_words on messages using gin (words);
create index messages_bounds on messages using gist (bounds) where bounds is not null;
create index messages_twins on messages (body_hash, in_force_until);


-- One part of a long text, or a shorter version. The message's reference still goes on top.
alter table broadcasts add text text, add part text;

create function text_on_air(whole text, number integer, own text) returns text language sql immutable
    return case when own is null then whole when number is null then own else split_part(whole, E'\n', 1) || E'\n' || own end;

alter table drafts
    -- Where it came from, or why it came back.
    add note text not null default '',
    -- Set while it waits for a second person: exactly what will be issued, and under which key.
    add for_review jsonb,
    add idempotency_key text;

create table offices (
    provider_id uuid primary key references providers,
    settings jsonb not null,
    -- The manager in whose name standing orders are carried out.
    set_by text not null,
    set_at timestamptz not null
);
select watch_settings('offices');

-- When each standing order was last carried out.
create table standing_orders (
    provider_id uuid not null references providers,
    name text not null,
    done_for timestamptz not null,
    primary key (provider_id, name)
);

create table templates (
    id uuid primary key,
    provider_id uuid not null references providers,
    name text not null,
    kind text not null,
    text text not null,
    unique (provider_id, name)
);
