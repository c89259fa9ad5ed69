-- How a priority message gets to its ship. One from an older release has no row, and only a
-- network collects it.
create table priority_deliveries (
    message_id uuid primary key references priority_messages,
    stage text not null,
    is_distress boolean not null,
    mobile text,
    -- As the station is given it.
    text text,
    gateway_id uuid references gateways,
    reference text,
    -- Of copies that were sent before the officer sent it again.
    past_references text[] not null default '{}',
    -- What the station last said, or why it said nothing.
    words text not null default '',
    -- Times that the whole route has been tried.
    rounds integer not null default 0,
    -- Stations in a row that have refused.
    refusals integer not null default 0,
    -- Answers that were lost.
    losses integer not null default 0,
    -- Times that the station's list has lacked it.
    looks integer not null default 0,
    -- Questions after a lost answer that were not answered either.
    silences integer not null default 0,
    -- By the portal's clock.
    sent_at timestamptz,
    -- These two are real time. Under a claim, `due_at` is the end of its lease.
    queued_at timestamptz not null default now(),
    due_at timestamptz,
    claim uuid,
    lane text not null generated always as (
        case
            when stage <> 'queued' then 'asking'
            when is_distress then 'distress'
            else 'routine'
        end
    ) stored
);
create index priority_deliveries_due on priority_deliveries (due_at) where due_at is not null;
create index priority_deliveries_mobile on priority_deliveries (mobile);

-- What was still to go in a backup may have gone since, so after a restore an officer decides.
create function hold_priority_deliveries() returns trigger language plpgsql as $$
begin
    update priority_deliveries
    set stage = 'unconfirmed',
        words = 'The database was restored from a backup.',
        due_at = null,
        claim = null
    where stage in ('queued', 'sending', 'asking');
    return null;
end
$$;
create trigger hold_priority_deliveries after insert on restore_holds
    for each statement execute function hold_priority_deliveries();
