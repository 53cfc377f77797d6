-- Every table of the ledger has a primary key, which is its replica identity in a database that publishes all tables.
alter table ingest.group_suffix add primary key (suffix);

-- The column lists of the indexes that were asked for in every table, which `replay` gives to the tables that it makes.
alter table ingest.data_tables add shared_indexes text[] not null default '{}';

-- Sources that are forgotten, and whose rows lie in more partitions than one transaction can lock.
create table ingest.forgotten_sources (
    source_id bigint primary key,
    schema_name text not null
);
