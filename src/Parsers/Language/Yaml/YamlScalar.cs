using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Parsers.Language.Yaml;

/// <summary>
/// A scalar stays text, so that <c>on</c>, <c>no</c> and <c>1.10</c> mean what their reader wants them to.
/// </summary>
/// <param name="IsPlain">It has no quotes, so YAML may take it for a number, a boolean or null.</param>
internal sealed record YamlScalar(SourceText Source, TextRange Range, string Text, bool IsPlain = true)
    : YamlNode(Source, Range)
{
    private const int MaxDescribedChars = 40;

    /// <summary>The part of the source that spells the text, without quotes; empty for a generated scalar.</summary>
    public TextSpan Spelling { get; init; }

    /// <summary>Built-in and generated sources have names in angle brackets.</summary>
    public bool IsWrittenByUser => !Spelling.IsEmpty && !Source.Name.StartsWith('<');

    public bool IsNull => IsPlain && Text is "" or "~" or "null" or "Null" or "NULL";

    /// <summary>The value where a boolean is wanted, in any of YAML's spellings.</summary>
    public bool? AsBoolean =>
        Text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => null,
        };

    /// <summary>An unquoted integer. As in YAML 1.1, which Kaitai's compiler reads, 010 is octal.</summary>
    public Int128? AsInteger
    {
        get
        {
            if (!IsPlain)
            {
                return null;
            }

            var isOctal = Text is ['0', _, ..] && !Text.AsSpan().ContainsAnyExceptInRange('0', '7');
            return IntegerText.Parse(isOctal ? "0o" + Text : Text);
        }
    }

    public override string Description =>
        this switch
        {
            { IsNull: true } => "nothing",
            { Text.Length: > MaxDescribedChars } => $"'{Text[..MaxDescribedChars]}...'",
            _ => $"'{Text}'",
        };

    /// <summary>Where a part of <see cref="Text"/> is in the source, across quotes, escapes and folded lines.</summary>
    public TextRange RangeOf(TextSpan part)
    {
        if (Spelling.IsEmpty)
        {
            return Range;
        }

        var start = IndexAfter(part.Start);
        if (part.Start < Text.Length)
        {
            start = Find(Text[part.Start], start) ?? start;
        }

        return Source.RangeAt(start, IndexAfter(part.End));
    }

    /// <summary>The index in the source just after so many characters of the text.</summary>
    private int IndexAfter(int count)
    {
        var index = Spelling.Start;
        foreach (var character in Text.AsSpan(0, Math.Min(count, Text.Length)))
        {
            if (Find(character, index) is { } found)
            {
                index = found + 1;
            }
        }

        return index;
    }

    /// <summary>Null for white space, which folding changes, and for what only an escape spells.</summary>
    private int? Find(char character, int from)
    {
        var found = char.IsWhiteSpace(character) ? -1 : Source.Text.IndexOf(character, from, Spelling.End - from);
        return found < 0 ? null : found;
    }
}
