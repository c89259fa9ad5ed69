-- A digest of another provider's station, codes and words, which is the same when the message is
-- submitted again under a new number.
alter table receptions add wording bytea;
create index receptions_wording on receptions (receiver_id, wording, at) where wording is not null;
