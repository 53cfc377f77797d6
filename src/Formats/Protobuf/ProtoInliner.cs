using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Proto;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>
/// Leaves <c>-protobuf</c> in one form: a list of fields, on a type. A field with the key gets a type of its own, and
/// a reference to a .proto file is replaced by what that file declares.
/// </summary>
internal sealed class ProtoInliner(Expansion expansion)
{
    private const string Key = ProtobufExpander.Key;

    private static readonly KeySet ReferenceKeys = new($"'{Key}'", ["file", "message", "include"]);

    public YamlMap Inline(YamlMap type)
    {
        var inlined = MoveKeysToTypes(type).WithEach("types", (_, nested) => Inline(nested));
        return inlined[Key] is YamlMap reference ? InlineFile(inlined, reference) : inlined;
    }

    private static YamlMap MoveKeysToTypes(YamlMap owner)
    {
        var added = new List<(string Name, YamlMap Type)>();
        var result = owner.WithEach("seq", GiveType).WithEach("instances", GiveType);
        foreach (var (name, type) in added)
        {
            result = result.WithType(name, type);
        }

        return result;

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

            var name = id is null ? $"unnamed{added.Count}_protobuf" : $"{id}_protobuf";
            added.Add((name, YamlEdits.MapAt(message, (Key, message))));
            return field.Without(Key).With("type", YamlEdits.ScalarAt(message, name));
        }
    }

    private YamlMap InlineFile(YamlMap type, YamlMap reference)
    {
        ReferenceKeys.Check(reference, expansion.Problems);
        var file = reference
            .Require("file", "give the path of the .proto file, from the folder of this layout")
            .ToScalar("a path");
        var folder = Path.GetDirectoryName(file.Source.Name) ?? "";
        var options = ReadOptions(reference, folder);
        var source = file.Blame(() => options.Sources.Read(Path.Combine(folder, file.Text), ".proto file"));
        var (text, name) = (reference["message"] ?? reference).Blame(() => ProtoImporter.ImportTypes(source, options));
        expansion.ImportedTexts.Add(text);

        var imported = (YamlMap)YamlReader.Read(new SourceText($"<imported from {source.Name}>", text));
        var types = (YamlMap)imported["types"]!;
        var message = (YamlMap)types[name]!;
        return type.With("types", types)
            .With("enums", imported["enums"])
            .With("doc", type["doc"] ?? message["doc"])
            .With(Key, message[Key]);
    }

    private ImportOptions ReadOptions(YamlMap reference, string folder)
    {
        var includes = reference["include"]?.ToOneOrMany() ?? [];
        return new ImportOptions
        {
            Sources = new SourceReader { Files = expansion.Files },
            Record = reference["message"]?.ToScalar("the name of a message").Text,
            IncludeFolders = [.. includes.Select(node => Path.Combine(folder, node.ToScalar("a folder").Text))],
        };
    }
}
