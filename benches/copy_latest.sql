create temp table copies as
select n,
       t as at,
       (lpad(to_hex((extract(epoch from t) * 1000)::bigint), 12, '0')
           || substr(md5(random()::text), 13))::uuid as id,
       point(-98 + random() * 63, 7 + random() * 60) as place
from generate_series({count}, 1, -1) n, lateral (select {at} as t) moment;

create temp table model as
select *
from messages
order by id desc
limit 1;

insert into messages (id, provider_id, author_id, kind, priority, area, text,
                      series, number, year, advice, issued_at, start_at,
                      cancel_at, bounds, body_hash, elements)
select c.id, provider_id, author_id, kind, priority, area, text || ' W' || n % 50000,
       'OLD {count}', n % 10000, n / 10000, advice, at, at,
       case when {over} then at + interval '1 hour' end, box(place), uuid_send(c.id), elements
from model, copies c;

insert into broadcasts (id, message_id, provider_id, network, region, priority, header,
                        keeps_slot, gateway_id, gateways, state, start_at, due_at, sent_at)
select c.id, c.id, provider_id, network, region, priority, header,
       false, gateway_id, gateways,
       case when {over} then 'finished' else 'queued' end,
       at,
       case when not {over} then at end,
       case when {over} then at end
from (select * from broadcasts where message_id = (select id from model) limit 1) b, copies c
