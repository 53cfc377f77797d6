namespace Ingest.Parsers.Compiling.Cases;

/// <summary>Gives a number for each key: from an array where the keys are close together, else by hashing.</summary>
internal sealed class KeyTable
{
    /// <summary>An array this long covers any two-byte key. Only the parts that are asked for take up the cache.</summary>
    private const int MaxSpread = 1 << 16;

    private readonly Dictionary<long, int>? _scattered;
    private readonly int[] _dense = [];
    private readonly long _least;
    private readonly int _otherwise;

    public KeyTable(Dictionary<long, int> values, int otherwise)
    {
        _otherwise = otherwise;
        _least = values.Keys.Min();
        var spread = unchecked((ulong)(values.Keys.Max() - _least));
        if (spread >= MaxSpread)
        {
            _scattered = values;
            return;
        }

        _dense = new int[spread + 1];
        Array.Fill(_dense, otherwise);
        foreach (var (key, value) in values)
        {
            _dense[key - _least] = value;
        }
    }

    /// <summary>It is static for compiled code to call.</summary>
    public static int Find(KeyTable table, long key)
    {
        var index = unchecked((ulong)(key - table._least));
        return index < (ulong)table._dense.Length ? table._dense[index] : table.FindScattered(key);
    }

    private int FindScattered(long key) =>
        _scattered is not null && _scattered.TryGetValue(key, out var value) ? value : _otherwise;
}
