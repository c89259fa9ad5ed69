alter table broadcasts
    -- 'main' is owed to ships. 'reserve' waits on a standby network, and has nothing to do until it is called.
    -- 'surplus' is an earlier copy that may still be at a gateway: it is stopped, and never sent.
    add role text not null default 'main' check (role in ('main', 'reserve', 'surplus')),
    -- For a surplus copy: the id of the broadcast that it was submitted as.
    add submitted_as uuid,
    -- The broadcasts of one message that stand by for each other.
    add standby_group smallint,
    -- Since when ships have been waiting for it. Null while nothing is owed.
    add owed_since timestamptz,
    -- The deadline of whatever it owes: to be sent, stopped or confirmed. Past it, the alarm rings.
    add overdue_at timestamptz,
    -- The claim under which it was last submitted, by which an answer that comes late is known.
    add submission uuid,
    -- Counts changes, so that one made from an outdated copy of the row is not stored.
    add version integer not null default 0,
    -- In a row, each.
    add refusals integer not null default 0,
    add losses integer not null default 0,
    -- The reference came from a person or a receiver, and not from the gateway itself.
    add hearsay boolean not null default false;

-- A broadcast that was being renewed is still owed, so a cancellation that it missed must reach it.
update broadcasts b
set cancel_at = m.cancel_at
from messages m
where m.id = b.message_id
  and b.state not in ('finished', 'cancelled')
  and m.cancel_at < coalesce(b.cancel_at, 'infinity');

update broadcasts
set due_at = least(due_at, cancel_at)
where state = 'accepted'
  and claim is null
  and cancel_at < coalesce(ends_at, 'infinity')
  and id not in (select broadcast_id from paused_broadcasts);

update broadcasts
set owed_since = start_at + case when network = 'navtex' then interval '4 hours 10 minutes' else interval '0' end
where state in ('queued', 'sending', 'unconfirmed', 'failed', 'held');

update broadcasts
set overdue_at = case state
                     when 'accepted' then due_at
                     when 'cancelling' then coalesce(least(cancel_at, renew_at), start_at)
                     else owed_since
                 end
               + case priority when 3 then 1 when 2 then 5 else 15 end * interval '1 minute'
where state not in ('finished', 'cancelled');

create index broadcasts_overdue on broadcasts (overdue_at) where overdue_at is not null;
create index broadcasts_in_doubt on broadcasts (gateway_id) where state in ('sending', 'unconfirmed', 'cancelling');

create or replace function enqueue(planned jsonb) returns void language plpgsql as $$
begin
    insert into broadcasts (id, message_id, provider_id, network, region, priority, header, keeps_slot, gateway_id,
                            gateways, state, start_at, due_at, cancel_at, text, part, detail,
                            role, standby_group, owed_since, overdue_at)
    select id, message_id, provider_id, network, region, priority, header, keeps_slot, gateways[1],
           gateways, state, start_at, due_at, cancel_at, text, part, detail,
           role, standby_group, owed_since, overdue_at
    from jsonb_populate_recordset(null::broadcasts, planned);
end $$;

-- A row as the scheduler reads it: all but the text, which can be long.
create function life_of(b broadcasts) returns jsonb language sql stable
    return (to_jsonb(b) - 'text' - 'detail') || jsonb_build_object('spelt_header', b.header);

-- A gateway that has lost its store may count from the beginning, so that this reference is now another broadcast's.
create function is_reused(b broadcasts) returns boolean language sql stable
    return exists(
        select
        from broadcasts later
        where later.gateway_id = b.gateway_id
          and later.gateway_reference = b.gateway_reference
          and later.message_id <> b.message_id
          and later.sent_at > b.sent_at
          and not later.hearsay
          and later.network <> 'navtex'
    );
