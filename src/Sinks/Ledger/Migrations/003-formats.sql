-- The built-in layout of each schema that was loaded without one being named. A schema takes one such format.
create table ingest.schema_formats (
    schema_name text primary key,
    layout_name text not null
);
