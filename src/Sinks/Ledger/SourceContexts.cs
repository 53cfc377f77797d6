using Ingest.Parsers.Records;
using Npgsql;

namespace Ingest.Sinks.Ledger;

/// <summary>
/// The contexts from which reading goes on, as one transaction changes them: those at the ends of ranges, and of what
/// is known of a file.
/// </summary>
internal sealed class SourceContexts
{
    private const string DeleteUnused = """
        delete from ingest.source_contexts c
        where source_id = any($1)
          and not exists (select from ingest.source_ranges where source_id = c.source_id and end_context = c.hash)
          and not exists (select from ingest.source_entries where id = c.source_id and known_context = c.hash)
        """;

    private readonly List<StoredContext> _added = [];
    private readonly HashSet<long> _changedSources = [];

    /// <summary>Has a context stored, and returns what refers to it: its hash, or null if it is empty.</summary>
    public Guid? Add(long sourceId, ReadContext context)
    {
        if (StoredContext.Of(sourceId, context) is not { } stored)
        {
            return null;
        }

        _added.Add(stored);
        _changedSources.Add(sourceId);
        return stored.Hash;
    }

    /// <summary>Notes that the source may have a context to which nothing refers any more.</summary>
    public void Review(long sourceId) => _changedSources.Add(sourceId);

    /// <summary>Run them last, with the sources locked. There are none if all contexts were empty.</summary>
    public IEnumerable<NpgsqlBatchCommand> ToStatements()
    {
        if (_added.Count > 0)
        {
            yield return StoredContext.AddTo("ingest.source_contexts", _added);
        }

        if (_changedSources.Count > 0)
        {
            yield return LedgerSql.Statement(DeleteUnused, _changedSources.ToArray());
        }
    }
}
