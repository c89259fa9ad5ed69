alter table broadcasts
    -- What a network needs beside the C codes: the exact figure, a named area, or how NAVTEX carries it.
    add detail jsonb,
    -- When a network that counts repeats will have run out of them, and it must be submitted afresh.
    add renew_at timestamptz,
    -- NAVTEX alone.
    add airings integer not null default 0,
    add aired_at timestamptz;

create index broadcasts_navtex on broadcasts (gateway_id) where network = 'navtex' and state in ('queued', 'accepted');
create index broadcasts_aired on broadcasts (gateway_id, aired_at) where aired_at is not null;

-- NAVTEX is driven slot by slot, so its rows are never due for a lane.
create function enqueue(planned jsonb) returns void language plpgsql as $$
begin
    insert into broadcasts (id, message_id, provider_id, network, region, priority, header, keeps_slot, gateway_id,
                            gateways, state, start_at, due_at, cancel_at, text, part, detail)
    select id, message_id, provider_id, network, region, priority, header, keeps_slot, gateways[1], gateways, 'queued',
           start_at, case when network <> 'navtex' then start_at end, cancel_at, text, part, detail
    from jsonb_populate_recordset(null::broadcasts, planned);
end $$;

create table navtex_stations (
    gateway_id uuid primary key references gateways,
    last_slot timestamptz not null default 'epoch',
    -- The transmitter is still sending what it was last given.
    busy_until timestamptz not null default 'epoch',
    retry_at timestamptz not null default 'epoch',
    lease_until timestamptz not null default 'epoch',
    -- The last serial number given in each subject.
    serials jsonb not null default '{}'
);

create table navtex_airings (
    broadcast_id uuid not null references broadcasts,
    at timestamptz not null,
    primary key (broadcast_id, at)
);
