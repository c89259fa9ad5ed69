-- Brings an alarm up to date, unless another node has done so. $10 rings it, and $11 sends it out.
update alarms
set kind = $3,
    gateway_id = $4,
    detail = $5,
    facts = $6,
    priority = $7,
    message_ids = $8,
    message_id = ($8::uuid[])[1],
    broadcast_ids = $9,
    broadcast_id = ($9::uuid[])[1],
    acknowledged_at = case when not $10 then acknowledged_at end,
    acknowledged_by = case when not $10 then acknowledged_by end,
    unsent = case when $11 then '{mail,webhook}' else unsent end,
    attempts = case when $11 then 0 else attempts end,
    send_at = case when $11 then now() else send_at end
where id = $1
  and message_ids = $2
  and cleared_at is null
