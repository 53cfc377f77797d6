using Ingest.Formats.Inputs.Layers;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>Refuses hex, base64 and plain text that a layout would take for binary records.</summary>
internal static class TextRecogniser
{
    /// <summary>A text of this length shows whether it is hex.</summary>
    private const int ConvincingBytes = 128;

    public static InputProblem? FindRefusal(ReadOnlySpan<byte> start, ExpectedContent expected)
    {
        if (TextSigns.Decode(start) is not { } text)
        {
            return null;
        }

        if (expected.Layout is not { } layout || !layout.ReadsAsText(start))
        {
            return FindRefusalForBinaryLayout(start, text, expected);
        }

        if (layout.ReadsLines)
        {
            return null;
        }

        // Fields of text may be numbered, and padded with spaces; only a text column shows a dump for sure.
        var isDump = TextSigns.KindOf(start, text) == TextKind.HexDump && TextSigns.HasTextColumn(text);
        return isDump ? Refusals.HexDump : null;
    }

    private static InputProblem? FindRefusalForBinaryLayout(
        ReadOnlySpan<byte> start,
        string text,
        ExpectedContent expected
    )
    {
        var layout = expected.Layout;
        var kind = TextSigns.KindOf(start, text);
        var magic = layout?.CompareMagic(start) ?? MagicMatch.Unknown;
        var hasOneBytePerCharacter = text.Length == start.Length;
        var mayBeRecords = magic != MagicMatch.Different && hasOneBytePerCharacter;
        var isHandTyped = mayBeRecords && HandTypedRecords.AreIn(text, layout?.RecordBytes);

        var isUnclear = kind == TextKind.Unclear || isHandTyped;
        var mayBecomeClear = expected.IsGrowing && start.Length < ConvincingBytes;
        if (isUnclear && mayBecomeClear && magic != MagicMatch.Same)
        {
            return Refusals.TooShort;
        }

        if (isHandTyped)
        {
            return null;
        }

        // A layout with checks finds its records after a banner, and rejects the rest. One without stores nonsense.
        var wouldStoreNonsense = layout is { HasChecks: false } && layout.ReadsNumberIn(start);
        var cannotBeRecords = wouldStoreNonsense || magic == MagicMatch.Different;
        if (kind == TextKind.Unclear && cannotBeRecords && hasOneBytePerCharacter)
        {
            kind = TextSigns.GuessKind(text);
        }

        return kind switch
        {
            TextKind.HexDump => Refusals.HexDump,
            TextKind.Hex => Refusals.Hex,
            TextKind.Base64 => Refusals.Base64,
            TextKind.Words when wouldStoreNonsense => Refusals.PlainText,
            _ => null,
        };
    }
}
