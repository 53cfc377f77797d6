namespace Ingest.Parsers.Diagnostics;

/// <summary>The words that a user may type for a setting or a parameter that is on or off.</summary>
internal static class YesOrNo
{
    /// <summary>Null if the text is none of them.</summary>
    public static bool? Parse(string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "true" or "t" or "yes" or "y" or "on" or "1" or "enabled" => true,
            "false" or "f" or "no" or "n" or "off" or "0" or "disabled" => false,
            _ => null,
        };
}
