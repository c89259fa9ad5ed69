-- Moves provider $1's draft $2 back to the desk, if it was discarded after $3.
with back as (
    delete from closed_drafts
    where provider_id = $1 and id = $2 and closed_at > $3 and fields is not null
    returning *
)
insert into drafts (id, provider_id, author_id, fields, saved_at, note, editor, change)
select id, provider_id, author_id, fields, saved_at, note, editor, change
from back
on conflict do nothing
