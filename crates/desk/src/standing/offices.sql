-- The offices that have standing orders, and when each order was last done.
select provider_id, set_by, set_at, revision,
       (select jsonb_object_agg(name, extract(epoch from done_for)::bigint)
        from standing_orders s
        where s.provider_id = o.provider_id) as done
from offices o, installation
where (settings->>'bulletin' <> 'off' or settings->>'no_warnings' <> 'off')
  and provider_id not in (select provider_id from restore_holds)
