update priority_deliveries
set
    stage = $3,
    gateway_id = $4,
    reference = $5,
    words = $6,
    rounds = $7,
    refusals = $8,
    losses = $9,
    looks = $10,
    silences = $11,
    due_at = now() + make_interval(secs => $12),
    claim = null
where message_id = $1 and claim = $2
