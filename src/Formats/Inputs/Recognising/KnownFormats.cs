using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>The formats that are recognised by content: the built-in layouts that have <c>-known-by</c>.</summary>
internal static class KnownFormats
{
    /// <summary>In the order of their names. No content has the marks of two.</summary>
    public static readonly KnownFormat[] All = ReadAll();

    public static KnownFormat? Named(string name) => Array.Find(All, format => format.Name == name);

    public static KnownFormat? Find(ReadOnlySpan<byte> start)
    {
        foreach (var format in All)
        {
            if (format.Matches(start))
            {
                return format;
            }
        }

        return null;
    }

    private static KnownFormat[] ReadAll()
    {
        var layouts = EmbeddedLayouts.Common.With(typeof(KnownFormats).Assembly);
        List<KnownFormat> formats = [];
        foreach (var name in layouts.Names.Order(StringComparer.Ordinal))
        {
            if (CutOutKey(layouts.FindText(name)!) is { } key)
            {
                var keys = (YamlMap)YamlReader.Read(new SourceText(name, key));
                formats.Add(new KnownFormat(name, KnownByKey.Read(keys)));
            }
        }

        return [.. formats];
    }

    /// <summary>The key with its value, if there is one. Parsing all of every layout would slow each start.</summary>
    private static string? CutOutKey(string layout)
    {
        var start = layout.IndexOf($"\n{KnownByKey.Name}:", StringComparison.Ordinal);
        if (start < 0)
        {
            return null;
        }

        var lines = layout[(start + 1)..].Split('\n');
        var valueLines = lines.Skip(1).TakeWhile(line => line is "" or [' ' or '#' or '\r', ..] or ['-', ' ', ..]);
        return string.Join('\n', valueLines.Prepend(lines[0]));
    }
}
