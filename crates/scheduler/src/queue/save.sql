-- The one statement that changes a broadcast. $1 the new states, $2 the broadcasts to add, $3 the
-- notes for the timeline, $4 the time, $5 the lease in seconds. A row that has changed since it was
-- read, or is being changed, is left out, and so is all that came of it.
with unchanged as (
    select new.*
    from jsonb_populate_recordset(null::broadcasts, $1) new
    cross join lateral (
        select
        from broadcasts
        where id = new.id and version = new.version
        for no key update skip locked
    ) locked
), saved as (
    update broadcasts b
    set version = b.version + 1,
        role = new.role,
        state = new.state,
        gateway_id = new.gateway_id,
        gateway_reference = new.gateway_reference,
        hearsay = new.hearsay,
        claim = new.claim,
        lease_until = case when new.claim is not null then now() + make_interval(secs => $5) end,
        submission = new.submission,
        attempts = new.attempts,
        refusals = new.refusals,
        losses = new.losses,
        fault = new.fault,
        possible_duplicate = new.possible_duplicate,
        airings = new.airings,
        aired_at = new.aired_at,
        start_at = new.start_at,
        due_at = new.due_at,
        sent_at = new.sent_at,
        ends_at = new.ends_at,
        renew_at = new.renew_at,
        cancel_at = new.cancel_at,
        cancelled_at = new.cancelled_at,
        owed_since = new.owed_since,
        overdue_at = new.overdue_at
    from unchanged new
    where b.id = new.id
    returning b.*
), added as (
    -- Each is a copy of the row that it comes from, but for the columns that are given.
    insert into broadcasts
    select copy.*
    from jsonb_array_elements($2) given
    join saved on saved.id = (given ->> 'source')::uuid
    cross join lateral jsonb_populate_record(null::broadcasts, to_jsonb(saved) || given) copy
), noted as (
    insert into events (message_id, broadcast_id, at, kind, detail)
    select saved.message_id, saved.id, $4, note.kind, note.detail
    from rows from (jsonb_to_recordset($3) as (id uuid, kind text, detail text))
        with ordinality note
    join saved using (id)
    order by note.ordinality
)
select id as "id!"
from saved
