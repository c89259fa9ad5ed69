insert into priority_messages (
    id, centre_id, incident_id, ship, from_ship, priority, text, key, sent_at, delivered_at
)
values ($1, $2, $3, $4, $5, $6, $7, left($8, 200), $9::timestamptz, case when $5 then $9 end)
on conflict (ship, from_ship, key) do update
set key = excluded.key
returning id
