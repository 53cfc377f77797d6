-- The ledger's first form. docs/guarantees.md describes it; keep the two in step.

-- One row for each file or topic partition.
create table ingest.source_entries (
    id bigint generated always as identity primary key,
    schema_name text not null,
    name text not null,
    kind text not null default 'file',  -- file, partition
    state text not null,                -- waiting, loading, loaded, duplicate, failed
    problem text,
    duplicate_of bigint,
    layout_fingerprint text,
    records_loaded bigint not null default 0,
    bytes_loaded bigint not null default 0,
    bytes_rejected bigint not null default 0,
    bytes_skipped bigint not null default 0,
    size_bytes bigint,
    first_seen_at timestamptz not null default now(),
    updated_at timestamptz not null default now(),
    loaded_at timestamptz,

    -- The claim. Each new claim raises the epoch, and a batch commits only under the current one.
    epoch bigint not null default 0,
    worker_id bigint,
    -- Each batch takes one away and the claim's last batch adds their number, so it is back at 0 once all are in.
    batches_left bigint not null default 0,
    closing_state text,

    -- A file's content. Lengths count from records_start.
    records_start bigint not null default 0,
    header bytea,
    header_hash uuid,  -- of the header whose row is stored
    known_length bigint not null default 0,
    known_index bigint not null default 0,
    known_hashes bytea,
    earlier_ends bytea,
    -- What follows the last whole record: a damaged tail, then a footer. The hash runs to the file's end.
    ending_length bigint not null default 0,
    ending_hash uuid,
    tail_length bigint not null default 0,
    tail_skipped bigint not null default 0
) with (fillfactor = 50);  -- room to update each row in its page, without touching the indexes

create index on ingest.source_entries (duplicate_of) where duplicate_of is not null;

-- What is stored of each source. Ranges that touch are merged, so a finished source has one row.
create table ingest.source_ranges (
    source_id bigint not null,
    start_offset bigint not null,
    end_offset bigint not null,
    end_index bigint not null,
    primary key (source_id, start_offset)
);

-- Finds the files that start alike. A key's prefixes are the keys of shorter versions.
create table ingest.source_keys (
    source_id bigint not null,
    epoch bigint not null,
    key bytea not null,
    primary key (source_id, epoch)
);

create index on ingest.source_keys (key);

-- What was last seen at each path.
create table ingest.files (
    path_key uuid primary key,
    source_id bigint not null,  -- the row that tells the file's state
    content_id bigint,          -- the source whose records it held; another row, if the file is a duplicate
    path text not null,
    node uuid,
    size_bytes bigint,
    stamp uuid,
    is_settled boolean not null default false
) with (fillfactor = 50);

create index on ingest.files (source_id);
create index on ingest.files (node) where node is not null;

create table ingest.reject_entries (
    id bigint generated always as identity primary key,
    source_id bigint not null,
    start_offset bigint not null,
    position integer,
    byte_count bigint not null,
    kind text not null,
    reason text not null,
    field text,
    field_offset bigint,
    field_bytes bigint,
    data bytea not null,
    message_header bytea,
    rejected_at timestamptz not null default now()
);

create index on ingest.reject_entries (source_id, start_offset);

-- Leases. A claim is respected while its worker's lease runs.
create table ingest.workers (
    id bigint primary key,
    name text not null,
    expires_at timestamptz not null
);

-- Each writer's last transaction, which settles a COMMIT whose reply was lost.
create table ingest.writers (
    id bigint primary key,
    last_commit bigint not null,
    updated_at timestamptz not null default now()
);

-- This stands in for cascading foreign keys, whose check on every insert would slow small files down.
create function ingest.forget_sources() returns trigger language plpgsql as $$
declare
    ids bigint[] := array(select id from forgotten);
begin
    if cardinality(ids) > 0 then
        delete from ingest.source_ranges where source_id = any(ids);
        delete from ingest.source_keys where source_id = any(ids);
        delete from ingest.files where source_id = any(ids);
        delete from ingest.reject_entries where source_id = any(ids);
        delete from ingest.source_entries where duplicate_of = any(ids);
    end if;
    return null;
end
$$;

create trigger forget_sources after delete on ingest.source_entries
    referencing old table as forgotten for each statement execute function ingest.forget_sources();

create view ingest.sources as
select id, schema_name, name, state, records_loaded, bytes_rejected, first_seen_at, loaded_at,
       kind, problem, duplicate_of, bytes_loaded, bytes_skipped, size_bytes, layout_fingerprint, updated_at
from ingest.source_entries;

create view ingest.rejects as
select source_id, start_offset, byte_count, reason, data,
       id, position, kind, field, field_offset, field_bytes, rejected_at
from ingest.reject_entries;
