-- Kafka's part of the ledger. docs/kafka.md describes it; keep the two in step.

-- One row for each source that is a topic partition. Its stored offsets are its source_ranges, which start at 0:
-- offsets before start_offset, gaps and lost offsets all count as done.
create table ingest.partition_entries (
    source_id bigint primary key references ingest.source_entries on delete cascade,
    topic text not null,
    partition integer not null,
    topic_id text,
    cluster_id text,
    -- The log was truncated under this source, and a later one goes on with the partition.
    is_closed boolean not null default false,
    start_offset bigint not null,
    -- The broker's end of the partition, when last seen.
    end_offset bigint not null,
    -- The end of the furthest batch, and the leader epoch of its last message.
    furthest_offset bigint not null default 0,
    leader_epoch integer,
    messages bigint not null default 0,
    tombstones bigint not null default 0,
    -- The messages since the last one that decoded. A worker that starts again goes on counting from here.
    bad_run bigint not null default 0
) with (fillfactor = 50);

create index on ingest.partition_entries (topic);

create table ingest.lost_offsets (
    source_id bigint not null references ingest.source_entries on delete cascade,
    start_offset bigint not null,
    end_offset bigint not null,
    cause text not null,  -- retention, truncation
    noticed_at timestamptz not null default now(),
    primary key (source_id, start_offset, cause)
);

-- Ends the default name of a consumer group, so that workers of different databases never share out one topic.
create table ingest.group_suffix as select left(md5(random()::text || clock_timestamp()::text), 8) as suffix;

create view ingest.partitions as
select p.source_id, p.topic, p.partition, p.start_offset, coalesce(r.end_offset, 0) as next_offset, p.end_offset,
       p.messages, p.tombstones, p.topic_id, p.cluster_id
from ingest.partition_entries p
left join ingest.source_ranges r on r.source_id = p.source_id and r.start_offset = 0;
