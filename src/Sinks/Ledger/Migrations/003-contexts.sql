-- Contexts: what earlier records have left for later ones. Each is kept once for its source, and found by its hash.
-- A null hash stands for the empty context, which is the only one that most layouts have.
alter table ingest.source_ranges add end_context uuid;
alter table ingest.source_entries add known_context uuid;
alter table ingest.reject_entries add context uuid;

-- What a reject counts for in its source's bytes, where that is not its length, as within a compressed block.
alter table ingest.reject_entries add counted_bytes bigint;

-- Those from which reading goes on. A source has a few, and each batch replaces one.
create table ingest.source_contexts (
    source_id bigint not null,
    hash uuid not null,
    data bytea not null,
    primary key (source_id, hash)
);

-- Those at the starts of rejects. They may be millions, so they lie apart from the ones that each batch looks through.
create table ingest.reject_contexts (
    source_id bigint not null,
    hash uuid not null,
    data bytea not null,
    primary key (source_id, hash)
);

create index on ingest.reject_entries (source_id, context) where context is not null;

-- Rejects are withdrawn, replayed, forgotten and deleted by hand. The last one that has a context takes it along.
-- Many may share one, so it is looked at once for a statement, and not for each row.
create function ingest.release_reject_context() returns trigger language plpgsql set enable_seqscan = off as $$
declare
    used record;
begin
    for used in select distinct source_id, context from deleted where context is not null loop
        delete from ingest.reject_contexts
        where source_id = used.source_id and hash = used.context
          and not exists (
              select from ingest.reject_entries where source_id = used.source_id and context = used.context);
    end loop;
    return null;
end
$$;

create trigger release_context after delete on ingest.reject_entries
    referencing old table as deleted for each statement execute function ingest.release_reject_context();

create or replace function ingest.forget_sources() returns trigger language plpgsql as $$
declare
    ids bigint[] := array(select id from forgotten);
begin
    if cardinality(ids) > 0 then
        delete from ingest.source_ranges where source_id = any(ids);
        delete from ingest.source_contexts where source_id = any(ids);
        delete from ingest.source_keys where source_id = any(ids);
        delete from ingest.files where source_id = any(ids);
        delete from ingest.reject_entries where source_id = any(ids);
        delete from ingest.source_entries where duplicate_of = any(ids);
    end if;
    return null;
end
$$;
