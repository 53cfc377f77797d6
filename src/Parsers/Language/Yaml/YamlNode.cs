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
