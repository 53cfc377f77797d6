using Ingest.Parsers.Framing;

namespace Ingest.Sources.Files.Loading;

internal static class BatchWeight
{
    private const int StretchBytes = 40;

    /// <summary>About the memory that a batch holds beside its input.</summary>
    /// <param name="withHeader">All batches of a file share its header, so only the first counts it.</param>
    public static long OverheadBytes(this FramedBatch batch, bool withHeader)
    {
        var headerBytes = withHeader ? batch.Area?.HeldBytes ?? 0 : 0;
        return headerBytes
            + batch.BlockHeldBytes
            + ((long)batch.Stretches.Count * StretchBytes)
            + batch.Rejects.Sum(reject => reject.HeldBytes);
    }
}
