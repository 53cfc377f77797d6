using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using FieldType = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace Ingest.Formats.Importing.Proto;

/// <summary>Turns a message of a .proto file, and those that it holds, into types with <c>-protobuf</c> keys.</summary>
internal sealed partial class ProtoImporter
{
    /// <summary>How long a chain of different message types may be.</summary>
    public const int MaxDepth = 200;

    private const string VarIntType = "vlq_base128_le";

    private readonly ProtoFiles _files;
    private readonly KsyLayout _layout;
    private readonly RecordChoice<Message> _choice;
    private readonly Dictionary<string, Message> _messages = [];
    private readonly Dictionary<string, (EnumDescriptorProto Descriptor, string Name)> _enums = [];
    private readonly List<(FieldDescriptorProto Field, FileDescriptorProto File)> _extensions = [];
    private readonly Dictionary<string, string> _layoutNames = [];

    private ProtoImporter(SourceText source, ImportOptions options)
    {
        _files = new ProtoFiles(source, options);
        _layout = new KsyLayout(source.Name);
        foreach (var file in _files.Files)
        {
            Index(
                file,
                string.IsNullOrEmpty(file.Package) ? "" : $".{file.Package}",
                "",
                file.MessageTypes,
                file.EnumTypes,
                file.Extensions
            );
        }

        var held = _messages
            .Values.SelectMany(message =>
                message.Descriptor.Fields.Select(field => field.TypeName).Where(name => name != message.FullName)
            )
            .ToHashSet();
        var candidates = _messages
            .Values.Where(message =>
                message.Descriptor.Options?.MapEntry != true
                && (message.File == _files.Files[0] || !message.FullName.StartsWith(".google."))
            )
            .Select(message => new Candidate<Message>(
                [message.Name, message.FullName[1..], message.Descriptor.Name],
                message,
                message.File == _files.Files[0] && !held.Contains(message.FullName)
            ));
        _choice = new RecordChoice<Message>([.. candidates], source.Name, "message");
    }

    /// <exception cref="DiagnosticException">
    /// The file breaks the grammar, or the chosen message needs a type that is not defined.
    /// </exception>
    /// <exception cref="UsageException">The options do not fit the file.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, ProtoFraming framing)
    {
        var importer = new ProtoImporter(source, options);
        var layout = importer._layout;
        if (framing is ProtoFraming.None or ProtoFraming.Confluent && options.Header is not null)
        {
            throw new UsageException("With this --framing an input is one message, so it cannot have a --header.");
        }

        var record = importer._choice.Record(options).Definition;
        var header = importer._choice.Named(options.Header, "--header") is { } first
            ? new FilePart(importer.Framed(first.Definition, framing), null)
            : null;
        FileOutline.Write(
            layout,
            options,
            importer.Framed(record, framing).Named(Names.Snake(record.Descriptor.Name)),
            header,
            null
        );
        layout.Meta.AddRange(
            framing is ProtoFraming.Varint or ProtoFraming.Confluent ? [("imports", $"[/common/{VarIntType}]")] : []
        );
        layout.Root.Doc =
            $"Imported from {Path.GetFileName(source.Name)}."
            + (
                framing is ProtoFraming.None or ProtoFraming.Confluent
                    ? ""
                    : "\nFor Kafka messages, which have no length before them, "
                        + $"add --type {importer.TypeOf(record, 0)}."
            );
        return new ImportedLayout(KsyWriter.Write(layout), []);
    }

    /// <summary>A layout with only the types of a message, and the name of its own.</summary>
    public static (string Text, string TypeName) ImportTypes(SourceText source, ImportOptions options)
    {
        var importer = new ProtoImporter(source, options);
        try
        {
            var name = importer.TypeOf(importer._choice.Record(options).Definition, 0);
            return (KsyWriter.Write(importer._layout), name);
        }
        catch (UsageException error)
        {
            throw new UsageException(
                error
                    .Message.Replace("--record: ", "")
                    .Replace("that repeats with --record NAME", "that is meant with 'message'")
            );
        }
    }

    private void Index(
        FileDescriptorProto file,
        string scope,
        string outerName,
        List<DescriptorProto> declared,
        List<EnumDescriptorProto> labelled,
        List<FieldDescriptorProto> extending
    )
    {
        _extensions.AddRange(extending.Select(field => (field, file)));
        labelled.ForEach(descriptor =>
            _enums[$"{scope}.{descriptor.Name}"] = (descriptor, outerName + descriptor.Name)
        );
        foreach (var descriptor in declared)
        {
            var message = _messages[$"{scope}.{descriptor.Name}"] = new Message(
                descriptor,
                file,
                $"{scope}.{descriptor.Name}",
                outerName + descriptor.Name
            );
            Index(
                file,
                message.FullName,
                $"{message.Name}.",
                descriptor.NestedTypes,
                descriptor.EnumTypes,
                descriptor.Extensions
            );
        }
    }

    private KsyField Framed(Message message, ProtoFraming framing)
    {
        if (framing == ProtoFraming.None)
        {
            return KsyField.OfType(TypeOf(message, 0));
        }

        var frame = _layout.AddType($"framed_{message.Descriptor.Name}", _files.CommentOn(message.FullName));
        var body = KsyField.OfType(TypeOf(message, 0)).Named("message").Unprefixed();
        frame.Sequence.AddRange(
            framing switch
            {
                ProtoFraming.Varint =>
                [
                    KsyField.OfType(VarIntType).Named("len_message").With("-column", false),
                    body.With("size", "len_message.value"),
                ],
                ProtoFraming.Confluent =>
                [
                    KsyField.Empty.Named("magic").WithYaml("contents", "[0]"),
                    KsyField.OfType("u4be").Named("schema_id"),
                    KsyField.OfType(VarIntType).Named("num_indexes").With("-column", false) with
                    {
                        Comment = "zigzag-encoded",
                    },
                    KsyField
                        .OfType(VarIntType)
                        .Named("indexes")
                        .Repeated("num_indexes.value / 2")
                        .With("-column", false) with
                    {
                        Comment = "which message of the schema this is",
                    },
                    KsyField.Check(
                        MessageIndex.Test(message.File, message.Name),
                        $"its message index names another type of the schema than {message.Name}"
                    ),
                    body.With("size-eos", true),
                ],
                _ =>
                [
                    KsyField.OfType(framing == ProtoFraming.Be32 ? "u4be" : "u4le").Named("len_message"),
                    body.With("size", "len_message"),
                ],
            }
        );
        return KsyField.OfType(frame.Name);
    }

    private string TypeOf(Message message, int depth)
    {
        if (_layoutNames.TryGetValue(message.FullName, out var known))
        {
            return known;
        }

        if (depth >= MaxDepth)
        {
            throw new UsageException(
                $"'{message.Name}' lies more than {MaxDepth} messages deep, which is more than a layout can hold."
            );
        }

        var type = _layout.AddType(
            ScalarType.ByName.ContainsKey(Names.Snake(message.Name)) ? $"{message.Name}_message" : message.Name,
            _files.CommentOn(message.FullName)
        );
        _layoutNames[message.FullName] = type.Name;
        var ids = new NameScope();
        var fields = message
            .Descriptor.Fields.Select(field => (Field: field, message.File))
            .Concat(_extensions.Where(extension => extension.Field.Extendee == message.FullName));
        type.Protobuf =
        [
            .. fields.Select(entry =>
                FieldOf(entry.Field, message, entry.File, depth)
                    .Named(ids.Claim(entry.Field.Name), _files.CommentOn($"{message.FullName}.{entry.Field.Name}"))
            ),
        ];
        return type.Name;
    }

    private KsyField FieldOf(FieldDescriptorProto descriptor, Message owner, FileDescriptorProto file, int depth)
    {
        var typeName = descriptor.TypeName?.TrimStart('.') ?? "";
        var field = descriptor.type switch
        {
            _ when typeName.Length == 0 => KsyField.OfType(
                descriptor.type.ToString()["Type".Length..].ToLowerInvariant()
            ),
            _ when typeName == ScalarType.TimestampName || ScalarType.ByWrapper.ContainsKey(typeName) =>
                KsyField.OfType(typeName),
            _ when _enums.ContainsKey(descriptor.TypeName!) => KsyField
                .OfType("enum")
                .With("enum", EnumOf(descriptor.TypeName!)),
            _ => KsyField.OfType(
                TypeOf(
                    _messages.GetValueOrDefault(descriptor.TypeName!) ?? throw _files.UnknownType(descriptor.TypeName!),
                    depth + 1
                )
            ),
        };
        field = field.With("number", descriptor.Number);
        return descriptor.ShouldSerializeOneofIndex() && !descriptor.Proto3Optional
            ? field.With("oneof", Names.Snake(owner.Descriptor.OneofDecls[descriptor.OneofIndex].Name))
            : WithDefault(field.With("label", LabelOf(descriptor, owner, file)), descriptor);
    }

    private string? LabelOf(FieldDescriptorProto field, Message owner, FileDescriptorProto file)
    {
        var isExtension = !string.IsNullOrEmpty(field.Extendee);
        var stated = isExtension ? Presence.Optional : _files.PresenceOf($"{owner.FullName}.{field.Name}");
        var isImplicit = stated is null ? file.Syntax == "proto3" : stated == Presence.Implicit;
        return field switch
        {
            { label: FieldDescriptorProto.Label.LabelRepeated } => "repeated",
            _ when field.label == FieldDescriptorProto.Label.LabelRequired || stated == Presence.Required => "required",
            { type: FieldType.TypeMessage or FieldType.TypeGroup } => null,
            { Proto3Optional: true } => "optional",
            _ => isImplicit || owner.Descriptor.Options?.MapEntry == true ? null : "optional",
        };
    }

    private KsyField WithDefault(KsyField field, FieldDescriptorProto descriptor) =>
        descriptor.DefaultValue switch
        {
            _ when !descriptor.ShouldSerializeDefaultValue() => field,
            var text when descriptor.type == FieldType.TypeString => field.With("default", text),
            var escaped when descriptor.type == FieldType.TypeBytes => field.With(
                "default",
                Convert.ToHexStringLower([.. EscapedByte().Matches(escaped).Select(match => ByteOf(match.Value))])
            ),
            var label when descriptor.type == FieldType.TypeEnum => field.With(
                "default",
                _enums[descriptor.TypeName].Descriptor.Values.Find(value => value.Name == label)?.Number ?? 0
            ) with
            {
                Comment = $"defaults to {Names.Snake(label)}",
            },
            var number => field.WithYaml("default", number),
        };

    private static byte ByteOf(string escaped) =>
        escaped switch
        {
            ['\\', >= '0' and <= '7', ..] => (byte)Convert.ToInt32(escaped[1..], 8),
            _ => (byte)(
                escaped switch
                {
                    @"\n" => '\n',
                    @"\r" => '\r',
                    @"\t" => '\t',
                    _ => escaped[^1],
                }
            ),
        };

    private string EnumOf(string fullName)
    {
        if (!_layoutNames.TryGetValue(fullName, out var name))
        {
            var (descriptor, shortName) = _enums[fullName];
            _layoutNames[fullName] = name = _layout
                .AddEnum(
                    shortName,
                    descriptor.Values.Select(value => new KsyEnumMember(
                        value.Number,
                        value.Name,
                        _files.CommentOn($"{fullName}.{value.Name}")
                    ))
                )
                .Name;
        }

        return name;
    }

    [GeneratedRegex(@"\\[0-7]{1,3}|\\?.", RegexOptions.Singleline)]
    private static partial Regex EscapedByte();

    /// <param name="Name">Without its package, but with the messages around it.</param>
    private sealed record Message(DescriptorProto Descriptor, FileDescriptorProto File, string FullName, string Name);
}
