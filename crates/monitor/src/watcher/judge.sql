with judged as (
    select
        e.broadcast_id,
        e.due_at,
        r.id as reception,
        case
            when r.differs then 'corrupted'
            when r.dated and r.at > e.due_at + make_interval(secs => $4) then 'late'
            when r.id is not null then 'heard'
            when exists(
                select
                from receiver_gaps
                where receiver_id = $1
                    and starts_at < e.due_at + make_interval(secs => $4)
                    and e.due_at < ends_at
            )
                then 'unwatched'
            when e.due_at + make_interval(secs => $4) < $2 then 'not-heard'
        end as state
    from expectations e
    left join lateral (
        select id, at, dated, differs
        from receptions
        where broadcast_id = e.broadcast_id
            and receiver_id = $1
            and at >= e.due_at - make_interval(secs => $3)
            and (not dated or e.until is null or at < e.until)
        order by at > e.due_at + make_interval(secs => $4), differs, at
        limit 1
    ) r on true
    where e.receiver_id = $1 and e.state = 'awaited'
),
kept as (
    update expectations e
    set state = j.state, reception_id = j.reception
    from judged j
    where e.receiver_id = $1
        and (e.broadcast_id, e.due_at) = (j.broadcast_id, j.due_at)
        and j.state is not null
    returning e.*
)
select broadcast_id as "broadcast_id!", due_at as "due_at!", state = 'late' as "is_late!"
from kept
where state in ('late', 'not-heard')
order by due_at
