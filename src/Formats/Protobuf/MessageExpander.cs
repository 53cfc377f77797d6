using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Proto;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>
/// Rewrites the <c>-protobuf</c> keys of a layout into the plain language, before anything else reads it. A message
/// type becomes one field that takes the rest of its stream, through a <see cref="ProtobufProcess"/>, as a type that
/// reads the fixed-order form.
/// </summary>
internal sealed class MessageExpander(Expansion expansion)
{
    public const string Key = "-protobuf";

    private const string FieldsType = "protobuf_fields";

    private static readonly KeySet FileKeys = new($"'{Key}'", ["file", "message", "include"]);

    private readonly Dictionary<YamlNode, MessagePlan> _plans = new(ReferenceEqualityComparer.Instance);

    public YamlMap Expand(YamlMap document) =>
        document.Source.Text.Contains(Key, StringComparison.Ordinal)
            ? ExpandType(InlineFiles(document), null)
            : document;

    private static YamlMap With(YamlMap map, string key, YamlNode? value) =>
        map with
        {
            Entries =
            [
                .. map.Entries.Where(entry => entry.Key.Text != key),
                .. value is null ? [] : MessageField.MapAt(value, (key, value)).Entries,
            ],
        };

    private static YamlMap WithType(YamlMap owner, string name, YamlMap type) =>
        With(owner, "types", With(owner["types"] as YamlMap ?? MessageField.MapAt(type), name, type));

    private static YamlMap WithEach(YamlMap owner, string key, Func<string?, YamlMap, YamlMap> change) =>
        owner[key] switch
        {
            YamlMap named => With(
                owner,
                key,
                named with
                {
                    Entries =
                    [
                        .. named.Entries.Select(entry =>
                            entry.Value is YamlMap map ? entry with { Value = change(entry.Key.Text, map) } : entry
                        ),
                    ],
                }
            ),
            YamlList listed => With(
                owner,
                key,
                listed with
                {
                    Items =
                    [
                        .. listed.Items.Select(item =>
                            item is YamlMap map ? change((map["id"] as YamlScalar)?.Text, map) : item
                        ),
                    ],
                }
            ),
            _ => owner,
        };

    /// <summary>
    /// Gives each field with the key a type of its own, and puts lists of fields in the place of references to files.
    /// </summary>
    private YamlMap InlineFiles(YamlMap type)
    {
        var added = new List<(string Name, YamlMap Type)>();
        type = WithEach(WithEach(type, "seq", GiveType), "instances", GiveType);
        type = WithEach(
            added.Aggregate(type, (owner, entry) => WithType(owner, entry.Name, entry.Type)),
            "types",
            (_, nested) => InlineFiles(nested)
        );
        return type[Key] is YamlMap reference ? InlineFile(type, reference) : type;

        YamlMap GiveType(string? id, YamlMap field)
        {
            if (field[Key] is not { } message)
            {
                return field;
            }

            if (field["type"] is { } stated)
            {
                throw stated.Failure(
                    $"'{Key}' gives this field its type. Remove 'type', or move '{Key}' to that type."
                );
            }

            added.Add(($"{id ?? $"unnamed{added.Count}"}_protobuf", MessageField.MapAt(message, (Key, message))));
            return With(With(field, Key, null), "type", MessageField.ScalarAt(message, added[^1].Name));
        }
    }

    private YamlMap InlineFile(YamlMap type, YamlMap reference)
    {
        FileKeys.Check(reference, expansion.Problems);
        var file = reference
            .Require("file", "give the path of the .proto file, from the folder of this layout")
            .ToScalar("a path");
        var folder = Path.GetDirectoryName(file.Source.Name) ?? "";
        var options = new ImportOptions
        {
            Sources = new SourceReader { Files = expansion.Files },
            Record = reference["message"]?.ToScalar("the name of a message").Text,
            IncludeFolders =
            [
                .. (reference["include"]?.ToOneOrMany() ?? []).Select(node =>
                    Path.Combine(folder, node.ToScalar("a folder").Text)
                ),
            ],
        };
        var source = file.Blame(() => options.Sources.Read(Path.Combine(folder, file.Text), ".proto file"));
        var (text, name) = (reference["message"] ?? reference).Blame(() => ProtoImporter.ImportTypes(source, options));
        expansion.ImportedTexts.Add(text);
        var imported = (YamlMap)YamlReader.Read(new SourceText($"<imported from {source.Name}>", text));
        var message = (YamlMap)((YamlMap)imported["types"]!)[name]!;
        return With(
            With(
                With(With(type, "types", imported["types"]), "enums", imported["enums"]),
                "doc",
                type["doc"] ?? message["doc"]
            ),
            Key,
            message[Key]
        );
    }

    private YamlMap ExpandType(YamlMap type, Scope? outer)
    {
        var scope = new Scope(type, outer);
        var expanded = WithEach(type, "types", (_, nested) => ExpandType(nested, scope));
        if (type[Key] is not { } list)
        {
            return expanded;
        }

        if (type["seq"] is { } sequence)
        {
            throw sequence.Failure(
                $"a type with '{Key}' is read as that message, so it cannot have 'seq'. "
                    + "Put the other fields in the type around it."
            );
        }

        var fields = FieldsOf(list);
        var ids = new NameScope();
        fields.ForEach(field => ids.Reserve(field.Id));
        var items = fields.SelectMany(field =>
            (StartsOneof(fields, field) ? field.OneofToSequence(ids) : []).Concat(field.ToSequence(ids, FieldsType))
        );
        var process = $"protobuf_{expansion.Processes.Count}";
        expansion.Processes[process] = new ProtobufProcess(PlanOf(scope, depth: 0));
        var body = MessageField.MapAt(
            list,
            ("id", "fields"),
            ("size-eos", "true"),
            ("process", process),
            ("type", FieldsType),
            ("-prefix", "false")
        );
        expanded = WithType(
            expanded,
            FieldsType,
            MessageField.MapAt(list, ("doc", type["doc"]), ("seq", new YamlList(list.Source, list.Range, [.. items])))
        );
        return With(With(expanded, Key, null), "seq", new YamlList(list.Source, list.Range, [body]));
    }

    private static bool StartsOneof(List<MessageField> fields, MessageField field) =>
        field.Oneof is not null && fields.Find(other => other.Oneof == field.Oneof) == field;

    private List<MessageField> FieldsOf(YamlNode list)
    {
        var fields = list.ToList("a list of protobuf fields, or a map with 'file' and 'message'")
            .Select(item => new MessageField(item, expansion.Problems))
            .ToList();
        return fields.GroupBy(field => field.Number).FirstOrDefault(same => same.Count() > 1) is { } clash
            ? throw clash.Last().Keys["number"]!.Failure($"'{clash.First().Id}' already has the number {clash.Key}.")
            : fields;
    }

    private MessagePlan PlanOf(Scope scope, int depth)
    {
        var list = scope.Type[Key]!;
        if (_plans.TryGetValue(list, out var plan))
        {
            return plan;
        }

        _plans[list] = plan =
            depth < ProtoImporter.MaxDepth
                ? new MessagePlan()
                : throw list.Failure($"messages hold each other more than {ProtoImporter.MaxDepth} deep.");
        var fields = FieldsOf(list);
        var oneofs = fields.Select(field => field.Oneof).OfType<string>().Distinct().ToList();
        plan.OneofCount = oneofs.Count;
        plan.Fields =
        [
            .. fields.Select(field =>
                field.ToPlan(name => PlanOf(scope.Find(name), depth + 1)) with
                {
                    Oneof = oneofs.IndexOf(field.Oneof!),
                    StartsOneof = StartsOneof(fields, field),
                }
            ),
        ];
        return plan;
    }

    private sealed record Scope(YamlMap Type, Scope? Outer)
    {
        private IEnumerable<(string Name, Scope Scope)> Messages =>
            ((Type["types"] as YamlMap)?.Entries ?? [])
                .Where(entry => (entry.Value as YamlMap)?[Key] is not null)
                .Select(entry => (entry.Key.Text, new Scope((YamlMap)entry.Value, this)))
                .Concat(Outer?.Messages ?? []);

        public Scope Find(YamlScalar name) =>
            Messages.FirstOrDefault(message => message.Name == name.Text).Scope
            ?? throw name.Failure(
                $"'{name.Text}' is neither a protobuf type nor a type of this layout that has "
                    + $"'{Key}'.{Suggestions.OrList(name.Text, [.. ScalarType.ByName.Keys, .. Messages.Select(message => message.Name)])}"
            );
    }
}
