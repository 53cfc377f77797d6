namespace Ingest.Output;

/// <summary>Numbers as people read them.</summary>
internal static class Quantity
{
    private static readonly string[] ByteUnits = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

    /// <summary>"1 record", "1,200 records".</summary>
    public static string Count(long count, string noun, string? plural = null)
    {
        plural ??= $"{noun}s";
        return count == 1 ? $"1 {noun}" : $"{count:N0} {plural}";
    }

    /// <summary>"512 B", "1.5 MiB".</summary>
    public static string Bytes(long byteCount)
    {
        var unit = Math.Min((int)long.Log2(Math.Max(byteCount, 1)) / 10, ByteUnits.Length - 1);
        return $"{byteCount / Math.Pow(1024, unit):0.#} {ByteUnits[unit]}";
    }

    /// <summary>"250 ms", "4.2 s", "3 min", "1.5 h", "2 d".</summary>
    public static string Duration(TimeSpan duration) =>
        duration.TotalSeconds switch
        {
            < 1 => $"{duration.TotalMilliseconds:0} ms",
            < 60 => $"{duration.TotalSeconds:0.#} s",
            < 60 * 60 => $"{duration.TotalMinutes:0.#} min",
            < 24 * 60 * 60 => $"{duration.TotalHours:0.#} h",
            _ => $"{duration.TotalDays:0.#} d",
        };
}
