using System.Text;

namespace Ingest.Formats.Importing.Ksy;

/// <summary>Prints a layout in the order and style of Kaitai's style guide.</summary>
internal sealed class KsyWriter
{
    /// <summary>Other keys follow these, in the order in which they were added.</summary>
    private static readonly string[] KeyOrder =
    [
        "number",
        "pos",
        "contents",
        "size",
        "size-eos",
        "type",
        "enum",
        "encoding",
        "terminator",
        "pad-right",
        "repeat",
        "repeat-expr",
        "if",
        "valid",
    ];

    private readonly StringBuilder _text = new();

    public static string Write(KsyLayout layout)
    {
        var writer = new KsyWriter();
        writer.Line(0, "meta:");
        writer.Line(2, $"id: {YamlText.Quote(layout.Root.Name)}");
        layout.Meta.ForEach(entry => writer.Line(2, $"{entry.Key}: {entry.Yaml}"));
        writer.WriteBody(0, layout.Root);
        writer.WriteSection(0, "types", layout.Types, writer.WriteType);
        writer.WriteSection(0, "enums", layout.Enums, writer.WriteEnum);
        return writer._text.ToString();
    }

    private void WriteType(KsyType type)
    {
        Line(2, $"{YamlText.Quote(type.Name)}:");
        WriteBody(4, type);
    }

    private void WriteBody(int indent, KsyType type)
    {
        WriteDoc(indent, type.Doc);
        type.Keys.SelectMany(LinesOf).ToList().ForEach(line => Line(indent, line));
        WriteSection(indent, "params", type.Parameters, field => WriteItem(indent + 2, field));
        WriteSection(indent, "seq", type.Sequence, field => WriteItem(indent + 2, field));
        WriteSection(indent, "instances", type.Instances, field => WriteInstance(indent + 2, field));
        WriteSection(indent, "-protobuf", type.Protobuf ?? [], field => WriteItem(indent + 2, field));
        if (type is { Sequence: [], Instances: [], Protobuf: null or [] })
        {
            Line(indent, type.Protobuf is null ? "seq: []" : "-protobuf: []");
        }
    }

    private void WriteInstance(int indent, KsyField field)
    {
        Line(indent, $"{YamlText.Quote(field.Id!)}:{CommentOf(field)}");
        KeysOf(field).ForEach(key => Line(indent + 2, key));
        WriteDoc(indent + 2, field.Doc);
    }

    private void WriteItem(int indent, KsyField field)
    {
        var keys = KeysOf(field);
        if (field.Id is not null)
        {
            keys.Insert(0, $"id: {YamlText.Quote(field.Id)}");
        }

        Line(indent, $"- {keys[0]}{CommentOf(field)}");
        keys[1..].ForEach(key => Line(indent + 2, key));
        WriteDoc(indent + 2, field.Doc);
    }

    private void WriteEnum(KsyEnum labels)
    {
        Line(2, $"{YamlText.Quote(labels.Name)}:");
        foreach (var member in labels.Members)
        {
            if (member.Doc is null)
            {
                Line(4, $"{member.Value}: {YamlText.Quote(member.Label)}");
                continue;
            }

            Line(4, $"{member.Value}:");
            Line(6, $"id: {YamlText.Quote(member.Label)}");
            WriteDoc(6, member.Doc);
        }
    }

    private void WriteSection<T>(int indent, string key, List<T> items, Action<T> write)
    {
        if (items.Count > 0)
        {
            Line(indent, $"{key}:");
            items.ForEach(write);
        }
    }

    private void WriteDoc(int indent, string? doc)
    {
        if (doc is null)
        {
            return;
        }

        var lines = Array.ConvertAll(doc.Split('\n'), Printable);
        if (lines is [var only])
        {
            Line(indent, $"doc: {YamlText.Quote(only)}");
            return;
        }

        Line(indent, "doc: |-");
        foreach (var line in lines)
        {
            Line(line.Length == 0 ? 0 : indent + 2, line);
        }
    }

    private static string Printable(string line) =>
        string.Concat(line.Select(c => YamlText.NeedsEscape(c) ? ' ' : c)).Trim();

    private static List<string> KeysOf(KsyField field) =>
        [.. field.Keys.OrderBy(entry => RankOf(entry.Key)).SelectMany(LinesOf)];

    private static int RankOf(string key) => KeyOrder.Contains(key) ? Array.IndexOf(KeyOrder, key) : KeyOrder.Length;

    private static string[] LinesOf((string Key, string Yaml) entry)
    {
        if (!entry.Yaml.StartsWith('\n'))
        {
            return [$"{entry.Key}: {entry.Yaml}"];
        }

        var indented = entry.Yaml.Replace("\n", "\n  ");
        return $"{entry.Key}:{indented}".Split('\n');
    }

    private static string CommentOf(KsyField field) =>
        field.Comment is null ? "" : "  # " + string.Concat(field.Comment.Where(c => !YamlText.NeedsEscape(c)));

    private void Line(int indent, string line) => _text.Append(' ', indent).Append(line).Append('\n');
}
