-- The signed datasets of the messages $1, without their content where $2 says that they have ended.
select file_name, hash,
       case when not is_ended then content end as content,
       case when is_ended then in_force_until else start_at end as "at!",
       signed.signers as "signers!",
       signed.signatures as "signatures!"
from unnest($1::uuid[], $2::boolean[]) wanted (message_id, is_ended)
join datasets using (message_id)
join messages on id = message_id
cross join lateral (
    select array_agg(signer_id order by signer_id) as signers,
           array_agg(signature order by signer_id) as signatures
    from dataset_signatures
    where dataset_signatures.message_id = wanted.message_id
) signed
where signed.signers is not null
order by start_at, id
