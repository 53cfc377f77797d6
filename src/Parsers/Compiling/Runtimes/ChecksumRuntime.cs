using Ingest.Parsers.Checksums;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Runtimes;

/// <summary>What compiled code calls for a checksum with <c>zeroed</c> or <c>append</c>.</summary>
internal static class ChecksumRuntime
{
    public const long NoByte = -1;

    public static ulong Compute(
        Checksum algorithm,
        ReadOnlySpan<byte> bytes,
        int zeroedStart,
        int zeroedEnd,
        ReadOnlySpan<byte> suffix
    ) => algorithm.ComputeAltered(bytes, zeroedStart..zeroedEnd, suffix);

    public static long ListedByte(SuffixCases cases, long key) => cases.Find(key) ?? NoByte;

    public static long FittingByte(
        Checksum algorithm,
        ReadOnlySpan<byte> bytes,
        int zeroedStart,
        int zeroedEnd,
        ulong stored
    ) => algorithm.FindSuffix(bytes, zeroedStart..zeroedEnd, stored) ?? NoByte;
}
