-- The standard elements as the sender confirmed them. Null until an older message has been read.
alter table messages
    add elements jsonb,
    add translation jsonb;
create index messages_unread on messages (id) where elements is null;
create index messages_subject on messages (provider_id, ((elements->>'subject')::int))
    where elements->>'subject' is not null;

-- A message with no periods is active for as long as it is in force.
create function is_active(elements jsonb, moment timestamptz) returns boolean
language sql stable
return coalesce(elements->'periods', '[]') = '[]' or exists (
    select
    from jsonb_to_recordset(elements->'periods') period (start timestamptz, "end" timestamptz, daily boolean)
    where start <= moment
      and moment < "end"
      and (daily is not true
           or extract(epoch from moment - start) % 86400
              < coalesce(nullif(extract(epoch from "end" - start) % 86400, 0), 86400))
);

-- Null where the series' name tells it.
alter table series add scope text;

-- What was once published keeps its bytes.
create table datasets (
    message_id uuid primary key references messages,
    file_name text not null,
    content bytea not null,
    hash bytea not null,
    published_at timestamptz not null
);
create trigger never_changes before update or delete on datasets
    for each statement execute function refuse_change('a published dataset never changes');

-- The newest of a provider signs. The others stay for what they signed, without their keys.
create table signers (
    id uuid primary key,
    provider_id uuid not null references providers,
    -- DER, its own first and then those that it was issued under.
    certificates bytea[] not null,
    sealed_key bytea,
    ends_at timestamptz not null
);
create unique index signers_in_use on signers (provider_id) where sealed_key is not null;

create table dataset_signatures (
    message_id uuid not null references datasets,
    signer_id uuid not null references signers,
    signature bytea not null,
    primary key (message_id, signer_id)
);

create table mailing_lists (
    id uuid primary key,
    provider_id uuid not null references providers,
    name text not null,
    addresses text[] not null,
    -- Empty for all.
    series text[] not null,
    subjects integer[] not null,
    since timestamptz not null,
    unique (provider_id, name)
);

-- The news that has been handed to the lists.
create table mailed (
    message_id uuid not null references messages,
    news text not null,
    primary key (message_id, news)
);

create table letters (
    id uuid primary key,
    provider_id uuid not null references providers,
    message_id uuid not null references messages,
    news text not null,
    address text not null,
    remark text not null default '',
    attempts integer not null default 0,
    -- In real time. Null once it is sent or given up.
    due_at timestamptz default now(),
    sent_at timestamptz,
    fault text
);
create index letters_due on letters (due_at) where due_at is not null;
create index letters_unsent on letters (provider_id) where sent_at is null;
create index letters_passed on letters (message_id) where news = 'passed';
create unique index letters_cancelled on letters (message_id, address) where news = 'cancelled';
