using Ingest.Parsers.Records;

namespace Ingest.Sources.Files.Requests;

/// <summary>Weighs how much of a file is rejected. A wrong layout can pass a part of any file by chance.</summary>
internal static class RejectShare
{
    private const double SuspiciousShare = 0.2;

    /// <summary>Less than this many records' worth is damage, however small the file.</summary>
    private const int SuspiciousRecordCount = 8;

    /// <summary>Null if the counts give no cause for doubt.</summary>
    public static string? FindWarning(DecodeCounts counts)
    {
        var keepsFailing =
            counts is { Records: > 0, LoadedBytes: > 0 }
            && counts.RejectedBytes >= SuspiciousRecordCount * counts.LoadedBytes / counts.Records
            && ShareOf(counts) >= SuspiciousShare;
        if (!keepsFailing)
        {
            return null;
        }

        var share = Percent(ShareOf(counts));
        return $"a large share of it is rejected ({share} of its bytes), so the layout may be wrong, "
            + "and the records that pass may be false. 'ingest forget' removes rows, and --max-reject-share fails "
            + "such a file.";
    }

    /// <summary>Why the file fails; null if it is within the limit.</summary>
    public static string? FindFailure(DecodeCounts counts, double limit)
    {
        var share = ShareOf(counts);
        if (share <= limit)
        {
            return null;
        }

        return $"{Percent(share)} of its bytes would be rejected, and --max-reject-share allows {Percent(limit)}, "
            + "so the layout is probably wrong";
    }

    private static double ShareOf(DecodeCounts counts) =>
        (double)counts.RejectedBytes / Math.Max(1, counts.LoadedBytes + counts.RejectedBytes);

    private static string Percent(double share)
    {
        var percent = 100 * share;
        return share is > 0 and < 0.01 ? $"{percent:G2}%" : $"{percent:0.#}%";
    }
}
