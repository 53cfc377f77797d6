using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Parsers.Language.Yaml;

/// <summary>
/// A part of a YAML document that knows where it was written. An alias is the very node that it names.
/// </summary>
internal abstract record YamlNode(SourceText Source, TextRange Range)
{
    public SourcePosition Position => Range.Start;

    /// <summary>What this is, for "expected ..., found ...".</summary>
    public abstract string Description { get; }

    public Diagnostic Error(string message) => Source.Error(Range, message);

    public Diagnostic Warning(string message) => Source.Warning(Range, message);
}

/// <summary>
/// A scalar stays text, so that <c>on</c>, <c>no</c> and <c>1.10</c> mean what their reader wants them to.
/// </summary>
internal sealed record YamlScalar(SourceText Source, TextRange Range, string Text, bool IsPlain = true)
    : YamlNode(Source, Range)
{
    /// <summary>The part of the source that spells the text; empty for a scalar that was not read from it.</summary>
    public Range Spelling { get; init; }

    /// <summary>Generated scalars have no spelling, and generated sources have names in angle brackets.</summary>
    public bool IsWrittenByUser => !Spelling.Equals(default) && !Source.Name.StartsWith('<');

    public bool IsNull => IsPlain && Text is "" or "~" or "null" or "Null" or "NULL";

    /// <summary>The value where a boolean is wanted, in any of YAML's spellings.</summary>
    public bool? AsBoolean =>
        Text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => null,
        };

    /// <summary>
    /// The value of an unquoted integer. As in YAML 1.1, which Kaitai's compiler reads, 010 is octal.
    /// </summary>
    public Int128? AsInteger =>
        !IsPlain ? null
        : Text is ['0', _, ..] && Text.All(digit => digit is >= '0' and <= '7') ? Integers.Parse("0o" + Text)
        : Integers.Parse(Text);

    public override string Description =>
        IsNull ? "nothing"
        : Text.Length > 40 ? $"'{Text[..40]}...'"
        : $"'{Text}'";

    /// <summary>
    /// Where a character of <see cref="Text"/> stands in the source, across quotes, escapes and folded lines.
    /// </summary>
    public SourcePosition PositionOf(int index)
    {
        var (at, end) = (Spelling.Start.Value, Spelling.End.Value);
        if (at == end)
        {
            return Position;
        }

        for (var i = 0; i <= index && i < Text.Length; i++)
        {
            var found = char.IsWhiteSpace(Text[i]) ? -1 : Source.Text.IndexOf(Text[i], at, end - at);
            at =
                found < 0 ? at
                : i == index ? found
                : found + 1;
        }

        return Source.PositionAt(at);
    }
}

internal sealed record YamlList(SourceText Source, TextRange Range, IReadOnlyList<YamlNode> Items)
    : YamlNode(Source, Range)
{
    public override string Description => "a list";
}

internal readonly record struct YamlEntry(YamlScalar Key, YamlNode Value);

/// <summary>Entries are in written order, with distinct keys and with merge keys already applied.</summary>
internal sealed record YamlMap(SourceText Source, TextRange Range, IReadOnlyList<YamlEntry> Entries)
    : YamlNode(Source, Range)
{
    public override string Description => "a map";

    public YamlNode? this[string key] => Find(key)?.Value;

    public YamlEntry? Find(string key)
    {
        foreach (var entry in Entries)
        {
            if (entry.Key.Text == key)
            {
                return entry;
            }
        }

        return null;
    }
}
