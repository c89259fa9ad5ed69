insert into receptions (
    id, receiver_id, fingerprint, at, dated, logged, broadcast_id, differs, corrupted, misuse,
    wording
)
select
    id, $1, fingerprint, at, dated, logged::jsonb, broadcast_id, differs, corrupted, misuse, wording
from unnest(
    $2::uuid[], $3::bytea[], $4::timestamptz[], $5::boolean[], $6::text[], $7::uuid[],
    $8::boolean[], $9::boolean[], $10::text[], $11::bytea[]
) heard (id, fingerprint, at, dated, logged, broadcast_id, differs, corrupted, misuse, wording)
on conflict do nothing
returning id
