create table administrators_rules (
    only_row boolean primary key default true check (only_row),
    requires_totp boolean not null
);

-- Mail about a change to an account. A row is deleted when the mail server has taken it.
create table account_notices (
    id uuid primary key default gen_random_uuid(),
    user_id uuid not null references users,
    address text not null,
    subject text not null,
    body text not null,
    made_at timestamptz not null default now(),
    attempts integer not null default 0,
    -- Null once it is given up.
    due_at timestamptz default now(),
    fault text
);
create index account_notices_due on account_notices (due_at) where due_at is not null;

-- What an administrator did to a provider's accounts.
create table interventions (
    id uuid primary key,
    provider_id uuid not null references providers,
    at timestamptz not null default now(),
    words text not null,
    -- The managers at that time. An account that the administrator makes cannot hide the news.
    witnesses uuid[] not null,
    seen_at timestamptz
);
create index interventions_unseen on interventions (provider_id) where seen_at is null;

select watch_settings('administrators_rules', 'interventions');
