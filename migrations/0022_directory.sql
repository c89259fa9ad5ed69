-- Who a person is at the authority's own directory (OpenID Connect).
create table directory_identities (
    user_id uuid primary key references users,
    issuer text not null,
    subject text not null,
    -- For people to read. Nothing is matched by it.
    label text not null,
    linked_at timestamptz not null default now(),
    unique (issuer, subject)
);

-- A browser that has gone to the directory, and has not yet finished signing in.
create table directory_visits (
    -- Of the browser's cookie and the state together.
    hash bytea primary key,
    -- Who is to be linked, or who still owes a code.
    user_id uuid references users,
    -- Linking from the account page ends with the session that asked for it.
    session_id uuid references sessions on delete cascade,
    awaits_code boolean not null,
    next text not null,
    carry text not null,
    expires_at timestamptz not null
);
