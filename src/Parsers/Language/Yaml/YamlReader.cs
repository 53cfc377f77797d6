using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Ingest.Parsers.Language.Yaml;

/// <summary>Builds the tree of one YAML document from the parser's events.</summary>
internal sealed class YamlReader
{
    public const int MaxDepth = 100;

    /// <summary>Counts what aliases repeat, so that a small file cannot stand for a huge tree.</summary>
    public const int MaxNodes = 1_000_000;

    private const int MaxJoinedLines = 100;

    private readonly SourceText _source;
    private readonly Parser _parser;
    private readonly Dictionary<AnchorName, Anchored> _anchors = [];
    private readonly List<Diagnostic> _errors = [];
    private int _nodeCount;
    private int _deepest;

    /// <summary>The index in the source just after the last value or closing bracket that was read.</summary>
    private int _end;

    private YamlReader(SourceText source, string text)
    {
        _source = source;
        _parser = new Parser(new StringReader(text));
    }

    /// <summary>An empty document is a null scalar.</summary>
    /// <exception cref="DiagnosticException">The text is not YAML, or repeats a key.</exception>
    public static YamlNode Read(SourceText source)
    {
        DiagnosticException? firstFailure = null;
        var text = source.Text;
        for (var attempt = 0; text is not null && attempt <= MaxJoinedLines; attempt++)
        {
            var reader = new YamlReader(source, text);
            try
            {
                var root = reader.ReadDocument();
                return reader._errors.Count == 0 ? root : throw new DiagnosticException(reader._errors);
            }
            catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
            {
                // YamlDotNet throws the last two for some unfinished brackets and escapes.
                var mark = (error as YamlException)?.Start ?? reader._parser.Current?.End ?? Mark.Empty;
                var explained = YamlSyntaxErrors.Explain(source, source.PositionAt((int)mark.Index), error);
                firstFailure ??= new DiagnosticException([.. reader._errors, explained]);
                text = YamlSyntaxErrors.TryJoinContinuation(text, (int)Math.Min(mark.Index, text.Length), error);
            }
        }

        throw firstFailure!;
    }

    private YamlNode ReadDocument()
    {
        _parser.Consume<StreamStart>();
        YamlNode root = new YamlScalar(_source, _source.RangeAt(0, 0), "");
        while (_parser.TryConsume<DocumentStart>(out var start))
        {
            var document = ReadNode(depth: 0);
            _parser.Consume<DocumentEnd>();
            if (root is YamlScalar { IsNull: true })
            {
                root = document;
            }
            else if (document is not YamlScalar { IsNull: true })
            {
                throw Fatal(start, "a second YAML document starts here. Keep one document in a file.");
            }
        }

        return root;
    }

    private YamlNode ReadNode(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            return Resolve(alias, depth);
        }

        var start = _parser.Consume<NodeEvent>();
        var countBefore = _nodeCount;
        var deepestBefore = _deepest;
        _deepest = 0;
        Count(start, nodes: 1, depth);
        RefuseTag(start);

        YamlNode node = start switch
        {
            Scalar scalar => ToScalar(scalar),
            SequenceStart => ReadList(start, depth),
            _ => ReadMap(start, depth),
        };
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor] = new Anchored(node, _nodeCount - countBefore, _deepest - depth);
        }

        _deepest = Math.Max(_deepest, deepestBefore);
        return node;
    }

    private YamlNode Resolve(AnchorAlias alias, int depth)
    {
        if (!_anchors.TryGetValue(alias.Value, out var target))
        {
            throw Fatal(
                alias,
                $"the alias '*{alias.Value}' has no finished anchor '&{alias.Value}' before it. "
                    + "Quote text that starts with '*'."
            );
        }

        Count(alias, target.NodeCount, depth + target.Height);
        _end = (int)alias.End.Index;
        return target.Node;
    }

    private void RefuseTag(NodeEvent start)
    {
        const string Problem =
            "'!' starts a YAML tag, which has no use here. "
            + "Quote text that starts with '!'; in an expression, write 'not'.";
        if (!start.Tag.IsEmpty && !start.Tag.Value.StartsWith("tag:yaml.org", StringComparison.Ordinal))
        {
            _errors.Add(_source.Error(RangeOf(start), Problem));
        }
    }

    private YamlScalar ToScalar(Scalar scalar)
    {
        var end = (int)Math.Min(scalar.End.Index, _source.Text.Length);
        var start = (int)Math.Min(scalar.Start.Index, end);
        var opening = scalar.Style switch
        {
            ScalarStyle.Plain => 0,
            ScalarStyle.Literal or ScalarStyle.Folded => _source.Text.AsSpan(start..end).IndexOf('\n') + 1,
            _ => 1,
        };
        var text = scalar.Value.Replace($"{YamlSyntaxErrors.Filler}", "");
        var isPlain = scalar.Style == ScalarStyle.Plain && scalar.Tag != "tag:yaml.org,2002:str";

        // A block of text takes in the blank lines after it, which are not worth underlining.
        _end = _source.Text.AsSpan(0, end).TrimEnd().Length;
        return new YamlScalar(_source, RangeFrom(scalar), text, isPlain)
        {
            Spelling = new TextSpan(Math.Min(start + opening, end), end),
        };
    }

    private YamlList ReadList(NodeEvent start, int depth)
    {
        var items = new List<YamlNode>();
        while (_parser.Current is not SequenceEnd)
        {
            items.Add(ReadNode(depth + 1));
        }

        TakeEnd(']');
        return new YamlList(_source, RangeFrom(start), items);
    }

    private YamlMap ReadMap(NodeEvent start, int depth)
    {
        var entries = new List<YamlEntry>();
        var keys = new Dictionary<string, YamlScalar>();
        var merged = new List<YamlNode>();
        while (_parser.Current is not MappingEnd)
        {
            var written = ReadNode(depth + 1);
            var value = ReadNode(depth + 1);
            if (written is not YamlScalar key)
            {
                _errors.Add(written.Error($"this key is {written.Description} to YAML. Put it in quotes."));
            }
            else if (key is { IsPlain: true, Text: "<<" })
            {
                merged.AddRange(value.ToOneOrMany());
            }
            else if (keys.TryAdd(key.Text, key))
            {
                entries.Add(new YamlEntry(key, value));
            }
            else
            {
                _errors.Add(Duplicate(key, keys[key.Text]));
            }
        }

        entries.AddRange(merged.SelectMany(EntriesToMerge).Where(entry => keys.TryAdd(entry.Key.Text, entry.Key)));
        TakeEnd('}');
        return new YamlMap(_source, RangeFrom(start), entries);
    }

    private static Diagnostic Duplicate(YamlScalar key, YamlScalar earlier) =>
        key.Error(
            $"duplicate key '{key.Text}': it is already on line {earlier.Position.Line}. "
                + "Remove one, or start a new list item with '- '."
        );

    private IReadOnlyList<YamlEntry> EntriesToMerge(YamlNode node)
    {
        if (node is YamlMap map)
        {
            return map.Entries;
        }

        _errors.Add(node.Error($"'<<' merges maps, but this is {node.Description}."));
        return [];
    }

    /// <summary>A list or a map ends after its bracket if it has one, and otherwise with its last value.</summary>
    private void TakeEnd(char bracket)
    {
        var index = (int)_parser.Consume<ParsingEvent>().Start.Index;
        if (index < _source.Text.Length && _source.Text[index] == bracket)
        {
            _end = index + 1;
        }
    }

    private void Count(ParsingEvent at, int nodes, int depth)
    {
        _nodeCount += nodes;
        _deepest = Math.Max(_deepest, depth);
        if (depth > MaxDepth)
        {
            throw Fatal(at, $"the document is nested more than {MaxDepth} levels deep.");
        }

        if (_nodeCount > MaxNodes)
        {
            throw Fatal(at, $"the document has more than {MaxNodes} values once its aliases are expanded.");
        }
    }

    private TextRange RangeFrom(NodeEvent start) => _source.RangeAt((int)start.Start.Index, _end);

    private TextRange RangeOf(ParsingEvent at) => _source.RangeAt((int)at.Start.Index, (int)at.End.Index);

    private DiagnosticException Fatal(ParsingEvent at, string message) =>
        new([.. _errors, _source.Error(RangeOf(at), message)]);

    private sealed record Anchored(YamlNode Node, int NodeCount, int Height);
}
