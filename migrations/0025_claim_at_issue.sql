-- Stores the planned broadcasts of these messages. One may be claimed already, under a lease of so many seconds.
create function enqueue(planned jsonb, messages uuid[]) returns void language plpgsql as $$
begin
    insert into broadcasts (
        id, message_id, provider_id, network, region, priority, header, keeps_slot,
        gateway_id, gateways, text, part, detail, standby_group,
        role, state, start_at, due_at, cancel_at, owed_since, overdue_at,
        claim, submission, lease_until
    )
    select id, message_id, provider_id, network, region, priority, header, keeps_slot,
           gateways[1], gateways, text, part, detail, standby_group,
           role, state, start_at, due_at, cancel_at, owed_since, overdue_at,
           claim, submission, now() + make_interval(secs => lease)
    from jsonb_to_recordset(planned) as (
        id uuid, message_id uuid, provider_id uuid, network text, region text, priority smallint,
        header text, keeps_slot boolean, gateways uuid[], text text, part text, detail jsonb,
        standby_group smallint, role text, state text, start_at timestamptz, due_at timestamptz,
        cancel_at timestamptz, owed_since timestamptz, overdue_at timestamptz,
        claim uuid, submission uuid, lease float8
    )
    where message_id = any(messages);
end $$;
