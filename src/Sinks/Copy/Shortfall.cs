using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Copy;

/// <summary>A table took fewer rows than were sent, because a trigger skipped some.</summary>
/// <param name="WrittenElsewhere">The other rows that triggers wrote or deleted; null if that is unknown.</param>
internal sealed record Shortfall(CopyTarget Target, long Sent, long Kept, long? WrittenElsewhere)
{
    public bool IsOfRecords => Target.Table.Kind == TableKind.Record;

    /// <summary>Nothing is stored of any record that was sent.</summary>
    public bool DropsAll => IsOfRecords && Kept == 0 && WrittenElsewhere == 0;

    /// <summary>Some record may be stored nowhere. Sending fewer at a time will tell.</summary>
    public bool MayDropRecords => IsOfRecords && !IsRouted;

    /// <summary>The other writes account for the missing rows, as when a trigger sends them to another table.</summary>
    private bool IsRouted
    {
        get
        {
            if (WrittenElsewhere is not { } written)
            {
                return true;
            }

            if (Kept == 0)
            {
                return written >= Sent;
            }

            // The same number of writes for each kept row could just as well be an audit trail of those rows.
            return written == Sent - Kept && written % Kept != 0;
        }
    }

    public string Describe(string schema)
    {
        var table = $"{schema}.{Target.Table.Name}";
        return IsOfRecords
            ? $"A trigger on {table} stores rows elsewhere. Their records count as loaded, but not as rows of it"
            : $"A trigger on {table} skips rows. They are not counted, and the rest of their records load";
    }
}
