namespace Ingest.Parsers.Primitives;

/// <summary>Those that fit 64 bits.</summary>
internal static class PowersOfTen
{
    public const int MaxExponent = 19;

    private static ReadOnlySpan<ulong> Powers =>
        [
            1,
            10,
            100,
            1000,
            10_000,
            100_000,
            1_000_000,
            10_000_000,
            100_000_000,
            1_000_000_000,
            10_000_000_000,
            100_000_000_000,
            1_000_000_000_000,
            10_000_000_000_000,
            100_000_000_000_000,
            1_000_000_000_000_000,
            10_000_000_000_000_000,
            100_000_000_000_000_000,
            1_000_000_000_000_000_000,
            10_000_000_000_000_000_000,
        ];

    public static ulong Of(int exponent) => Powers[exponent];
}
