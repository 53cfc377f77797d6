-- Keys are numbered as they come, so that a worker asks only for those that it has not seen. Older ones have 0.
create sequence ingest.source_key_numbers;
alter table ingest.source_keys add column number bigint not null default 0;
alter table ingest.source_keys alter column number set default nextval('ingest.source_key_numbers');
drop index ingest.source_keys_key_idx;
create index on ingest.source_keys (key, number);

-- A table that was seen to hold a row of this source. While the source is in the ledger, the table is not empty.
create table ingest.filled_tables (
    id uuid primary key default gen_random_uuid(),
    schema_name text not null,
    table_name text not null,
    source_id bigint not null
);

-- Who watches which folder, so that no pipeline takes a file away from another.
create table ingest.watched_folders (
    schema_name text not null,
    layout_name text not null,
    folder_id uuid not null,  -- the same under every path that leads to the folder
    path text not null,
    includes text[] not null,
    excludes text[] not null,
    takes_all_names boolean not null,
    skipped_folders text[] not null,
    seen_at timestamptz not null default now(),
    primary key (schema_name, layout_name, folder_id)
);
