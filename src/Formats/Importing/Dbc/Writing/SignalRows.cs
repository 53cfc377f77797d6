using Ingest.Formats.Importing.Dbc.Messages;

namespace Ingest.Formats.Importing.Dbc.Writing;

/// <summary>Shares out the signals of a message among as many rows as PostgreSQL needs for them.</summary>
internal static class SignalRows
{
    /// <summary>Of a row's 8,160 bytes, the rest is for its header, its keys and the columns of the frame.</summary>
    private const int MaxRowBytes = 7200;
    private const int WordBytes = 8;

    /// <summary>The most that a numeric or a text keeps in its row.</summary>
    private const int VaryingBytes = 24;

    /// <summary>There is at least one row, and a signal is in the same one as its label.</summary>
    public static List<List<CanSignal>> Split(List<CanSignal> signals)
    {
        List<List<CanSignal>> rows =
        [
            [],
        ];
        var usedBytes = 0;
        foreach (var signal in signals)
        {
            var bytes = BytesOf(signal);
            if (usedBytes + bytes > MaxRowBytes)
            {
                rows.Add([]);
                usedBytes = 0;
            }

            rows[^1].Add(signal);
            usedBytes += bytes;
        }

        return rows;
    }

    private static int BytesOf(CanSignal signal)
    {
        var valueBytes = signal.IsFloat || signal.IsBigint() ? WordBytes : VaryingBytes;
        return signal.Labels?.Count > 0 ? valueBytes + VaryingBytes : valueBytes;
    }
}
