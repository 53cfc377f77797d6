using Ingest.Formats.Inputs;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Recognising;

/// <summary>Decides from its first bytes, before any is decoded, whether content is plainly not records.</summary>
internal static class Recogniser
{
    public const int SampleBytes = 4096;

    /// <summary>Enough to tell gzip, zstd and lz4.</summary>
    private const int MagicBytes = 4;

    /// <summary>A text of this length shows whether it is hex.</summary>
    private const int TellingTextBytes = 128;

    private const string Override = "If it does hold this layout's records, pass --any-content";

    private static readonly InputProblem TooShort = new("it is too short yet to tell what it is", IsCut: true);

    /// <summary>Why the content is not to be read, or null.</summary>
    /// <param name="isTextForm">It is the text that spells the bytes, and not yet those bytes.</param>
    public static InputProblem? Judge(IInputBytes content, InputOptions options, bool isTextForm)
    {
        Span<byte> padded = stackalloc byte[SampleBytes];
        var length = options.TakesAnyContent ? 0 : content.Read(0, padded);
        if (length == 0 || (options.Layout is { TakesAnything: true } && !isTextForm))
        {
            return null;
        }

        var layout = isTextForm ? null : options.Layout;
        var isUndecided = false;
        foreach (var format in ForeignFormats.All)
        {
            var matches = format.Matches(padded, length);
            var mayMatch = options.IsGrowing && !isTextForm && format.MayMatch(padded, length);
            var isPassed = format.IsArchive && options.Compression == Compression.None && !isTextForm;
            if ((matches || mayMatch) && !isPassed && !Describes(layout, format, padded))
            {
                isUndecided = true;
                if (matches)
                {
                    return Refuse(format.Name, format.Advice);
                }
            }
        }

        if (isTextForm)
        {
            return null;
        }

        var start = padded[..length];
        if (options.Text == TextForm.None && JudgeText(start, options) is { } refusal)
        {
            return refusal;
        }

        var mayBeAnything = isUndecided || (options.IsGrowing && length < MagicBytes);
        return mayBeAnything && layout?.Fits(start) != true ? TooShort : null;
    }

    private static bool Describes(LayoutSigns? layout, ForeignFormat format, ReadOnlySpan<byte> start) =>
        layout is not null
        && (
            layout.Mentions(start[format.MagicOffset..]) || (layout.Fits(start) != false && IsBuiltFor(layout, format))
        );

    private static bool IsBuiltFor(LayoutSigns layout, ForeignFormat format) =>
        layout.IsNamedAfter(format.Words) || format.HasShape?.Invoke(layout) == true;

    private static InputProblem? JudgeText(ReadOnlySpan<byte> start, InputOptions options)
    {
        if (TextSigns.Decode(start) is not { } text)
        {
            return null;
        }

        var layout = options.Layout;
        var readsText = layout?.ReadsAsText(start) == true;
        if (readsText && layout!.ReadsLines)
        {
            return null;
        }

        var kind = TextSigns.KindOf(start, text, isWhole: start.Length < SampleBytes);
        if (readsText)
        {
            // Fields of text may be numbered, and padded with spaces; only a text column shows a dump for sure.
            return kind == TextKind.HexDump && TextSigns.HasTextColumn(text) ? RefuseHex("a hex dump") : null;
        }

        // A layout with checks finds its records after a banner, and rejects the rest.
        var wouldInvent = layout is { HasChecks: false } && layout.ReadsNumberIn(start);
        var fits = layout?.Fits(start);
        var isTyped = fits != false && text.Length == start.Length && TypedRecords.AreIn(text, layout?.RecordBytes);
        var isUnclear = kind == TextKind.Unclear || isTyped;
        if (isUnclear && options.IsGrowing && start.Length < TellingTextBytes && fits != true)
        {
            return TooShort;
        }

        if (isTyped)
        {
            return null;
        }

        if (kind == TextKind.Unclear && (wouldInvent || fits == false) && text.Length == start.Length)
        {
            kind = TextSigns.GuessKind(text);
        }

        return kind switch
        {
            TextKind.HexDump => RefuseHex("a hex dump"),
            TextKind.Hex => RefuseHex("hex text"),
            TextKind.Base64 => Refuse("base64 text", "if so, pass --text base64"),
            TextKind.Words when wouldInvent => Refuse("plain text", "leave it out, or for hex pass --text hex"),
            _ => null,
        };
    }

    private static InputProblem RefuseHex(string name) => Refuse(name, "if so, pass --text hex");

    private static InputProblem Refuse(string name, string advice) =>
        new($"it looks like {name}: {advice}. {Override}");
}
