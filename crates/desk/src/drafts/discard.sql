-- Moves provider $1's draft $2 among the closed ones, at the time $3.
-- One that waited for approval gets the note $4.
with gone as (
    delete from drafts
    where provider_id = $1 and id = $2
    returning *
)
insert into closed_drafts
    (provider_id, id, closed_at, fields, author_id, saved_at, note, editor, change)
select provider_id, id, $3, fields, author_id, saved_at,
       case when for_review is null then note else $4 end,
       editor, change
from gone
on conflict (provider_id, id) do update
set closed_at = excluded.closed_at,
    fields = excluded.fields,
    author_id = excluded.author_id,
    saved_at = excluded.saved_at,
    note = excluded.note,
    editor = excluded.editor,
    change = excluded.change
