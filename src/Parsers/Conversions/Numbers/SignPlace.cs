using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>The values of <c>-sign</c>.</summary>
internal enum SignPlace
{
    Trailing,
    Leading,
    TrailingSeparate,
    LeadingSeparate,
    None,
}

internal static class SignPlaces
{
    public static SignPlace Of(Conversion keys) =>
        Spelling.Squeeze(keys.Sign ?? "trailing") switch
        {
            "trailing" => SignPlace.Trailing,
            "leading" => SignPlace.Leading,
            "trailingseparate" or "separatetrailing" or "separate" => SignPlace.TrailingSeparate,
            "leadingseparate" or "separateleading" => SignPlace.LeadingSeparate,
            "none" or "unsigned" => SignPlace.None,
            _ => throw new UsageException(
                $"unknown -sign '{keys.Sign}'; use trailing, leading, trailing-separate, leading-separate or none."
            ),
        };
}
