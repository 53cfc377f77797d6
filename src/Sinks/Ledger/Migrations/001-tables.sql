-- The data tables that layouts have been loaded into. docs/tables.md says what is done with this.
create table ingest.data_tables (
    schema_name text not null,
    table_name text not null,
    -- Tells the table from a later one of its name. Unlike an oid, it survives a dump and restore.
    relation regclass not null,
    kind text not null,             -- header, record, child
    parent_name text,
    -- Each column that a layout has filled, and the path of the field that fills it.
    column_names text[] not null,
    column_paths text[] not null,
    -- A hash of each set of fields that has fitted the table, so that an earlier layout still loads.
    shapes text[] not null,
    partition_interval text,
    primary key (schema_name, table_name)
);
