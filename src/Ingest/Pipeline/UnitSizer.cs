using Ingest.Sinks.Rows;

namespace Ingest.Pipeline;

/// <summary>
/// Learns from decoded units how much input gives a batch of rows, and how those rows fall on the tables. Any thread
/// may call it.
/// </summary>
internal sealed class UnitSizer(int batchBytes)
{
    /// <summary>
    /// The bytes of rows expected from a byte of input, at first. It errs high, so that wide rows cannot flood memory.
    /// </summary>
    private const double FirstExpansion = 16;

    /// <summary>A unit's input is held beside its rows, and may add at most half to them.</summary>
    private const double MinExpansion = 2;

    /// <summary>A unit smaller than this says little about expansion, as a header row may be most of it.</summary>
    private const int TellingBytes = 4 << 10;

    private const long MaxGrowth = 4;
    private const double Headroom = 1.125;

    private volatile int _unitBytes = UnitBytesAt(batchBytes, FirstExpansion);
    private volatile double[] _tableShares = [];

    /// <summary>How much input makes a unit of a good size.</summary>
    public int UnitBytes => _unitBytes;

    /// <summary>
    /// Units grow only step by step, as a stretch of junk gives few rows and what follows it may give many.
    /// </summary>
    public void Learn(long inputBytes, RowBatch rows)
    {
        if (inputBytes >= Math.Min(TellingBytes, _unitBytes) || rows.IsFull)
        {
            double heldBytes = rows.HeldBytes;
            var expansion = heldBytes / Math.Max(1, inputBytes);
            _unitBytes = (int)Math.Min(UnitBytesAt(batchBytes, expansion), MaxGrowth * _unitBytes);
            _tableShares = Array.ConvertAll(rows.Tables, table => table.Buffer.Length / Math.Max(1, heldBytes));
        }
    }

    /// <summary>
    /// Gives empty rows their full size before their first large unit. Growing by steps would touch twice the memory.
    /// </summary>
    public void MakeRoom(long inputBytes, RowBatch rows)
    {
        var shares = inputBytes >= _unitBytes / 4 ? _tableShares : [];
        for (var index = 0; index < shares.Length; index++)
        {
            var buffer = rows.Tables[index].Buffer;
            var bytes = (int)(shares[index] * batchBytes * Headroom);
            if (buffer.Capacity < bytes / 2)
            {
                buffer.Reserve(bytes);
            }
        }
    }

    private static int UnitBytesAt(int batchBytes, double expansion) =>
        (int)Math.Max(1, batchBytes / Math.Max(MinExpansion, expansion));
}
