alter table drafts
    -- The open form that saved it last, and the number of that form's latest change.
    add editor uuid,
    add change bigint not null default 0;

-- Drafts that were sent or discarded lately. A save that arrives late must not bring one back.
create table closed_drafts (
    provider_id uuid not null references providers,
    id uuid not null,
    closed_at timestamptz not null,
    -- From here on, what a discarded draft held, so that it can be restored.
    fields jsonb,
    author_id uuid references users,
    saved_at timestamptz,
    note text not null default '',
    editor uuid,
    change bigint not null default 0,
    primary key (provider_id, id)
);
create index closed_drafts_age on closed_drafts (provider_id, closed_at);
