-- Keys that were derived from an earlier secret key, and that someone outside still relies on.
create table kept_keys (
    -- It holds a web address, which can be too long for an index.
    purpose text not null,
    sealed_key bytea not null
);
