-- The initial distress messages on NAVTEX, of any centre, whose distress is not over.
-- $1 since when, $2 the new relay's incident, $3 its start, $4 the message that it replaces.
select b.gateway_id,
       m.incident,
       case when m.number is null then m.text
            else substr(m.text, strpos(m.text, E'\n') + 1)
       end as "body!"
from messages m
join broadcasts b on b.message_id = m.id
where m.kind = 'distress-relay'
  and (m.issued_at > $1 or m.incident = $2)
  and m.start_at <= $3
  and b.network = 'navtex'
  and (b.detail->'navtex'->>'initial_distress')::boolean
  and case when b.airings > 0
           then m.cancel_at is null or m.cancel_at > $3 or m.cancelled_by is not null
           else b.state = 'queued' and m.cancel_at is null and m.id is distinct from $4
      end
order by m.issued_at desc
limit 200
