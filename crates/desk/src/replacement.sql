-- Gives message $1 the earliest of its own end and those set by the replacements that will start.
-- An end that has come by $2 stays.
with first_replacement as (
    select r.id, greatest(r.start_at, ends_at) as ends_at
    from replacements
    join messages r on r.id = replacement_id
    where replaced_id = $1
      and (r.cancel_at is null or r.cancel_at > r.start_at or r.start_at <= r.issued_at)
    order by ends_at, r.id
    limit 1
)
update messages m
set cancelled_by = (select id from first_replacement),
    cancel_at = case when m.cancel_at <= $2 then m.cancel_at
                     else least(m.expires_at, m.withdrawn_at,
                                (select ends_at from first_replacement))
                end
from messages earlier
where m.id = $1
  and earlier.id = $1
returning m.cancel_at,
          m.cancel_at is distinct from earlier.cancel_at as "has_moved!",
          m.cancelled_by is null and m.withdrawn_at is not null as "is_untold!"
