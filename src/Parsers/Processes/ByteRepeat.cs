namespace Ingest.Parsers.Processes;

internal static class ByteRepeat
{
    /// <summary>Repeats the first bytes of a span to its end. Each copy doubles them, so long spans take few.</summary>
    public static void Fill(Span<byte> bytes, int patternBytes)
    {
        for (var filled = patternBytes; filled < bytes.Length; filled *= 2)
        {
            bytes[..Math.Min(filled, bytes.Length - filled)].CopyTo(bytes[filled..]);
        }
    }
}
