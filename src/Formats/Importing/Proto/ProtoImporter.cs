using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Proto;

/// <summary>Makes a layout for a message of a .proto file, with the framing that says where each ends.</summary>
internal sealed class ProtoImporter
{
    /// <summary>How long a chain of different message types may be.</summary>
    public const int MaxDepth = 200;

    private const string VarIntType = "vlq_base128_le";

    private readonly ProtoSchema _schema;
    private readonly KsyLayout _layout;
    private readonly MessageTypes _types;
    private readonly RecordChoice<ProtoMessage> _choice;

    private ProtoImporter(SourceText source, ImportOptions options)
    {
        _schema = new ProtoSchema(new ProtoFiles(source, options));
        _layout = new KsyLayout(source.Name);
        _types = new MessageTypes(_schema, _layout);
        _choice = new RecordChoice<ProtoMessage>(_schema.Candidates(), source.Name, "message");
    }

    /// <exception cref="DiagnosticException">
    /// The file breaks the grammar, or the chosen message needs a type that is not defined.
    /// </exception>
    /// <exception cref="UsageException">The options do not fit the file.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, ProtoFraming framing) =>
        new ProtoImporter(source, options).Import(Path.GetFileName(source.Name), options, framing);

    /// <summary>A layout with only the types of a message, and the name of the message's own type.</summary>
    public static (string Text, string TypeName) ImportTypes(SourceText source, ImportOptions options)
    {
        var importer = new ProtoImporter(source, options);
        try
        {
            var name = importer._types.TypeOf(importer._choice.Record(options).Definition);
            return (KsyWriter.Write(importer._layout), name);
        }
        catch (UsageException error)
        {
            // Inside a layout, the key 'message' does what the flag does.
            var message = error.Message.Replace("--record: ", "");
            throw new UsageException(
                message.Replace("that repeats with --record NAME", "that is meant with 'message'")
            );
        }
    }

    private ImportedLayout Import(string fileName, ImportOptions options, ProtoFraming framing)
    {
        var isOneMessage = framing is ProtoFraming.None or ProtoFraming.Confluent;
        if (isOneMessage && options.Header is not null)
        {
            throw new UsageException("With this --framing an input is one message, so it cannot have a --header.");
        }

        var message = _choice.Record(options).Definition;
        var first = _choice.Named(options.Header, "--header");
        var header = first is null ? null : new FilePart(Framed(first.Definition, framing), Bytes: null);
        var record = Framed(message, framing).Named(Names.Snake(message.Descriptor.Name));
        FileOutline.Write(_layout, options, record, header, footer: null);
        if (framing is ProtoFraming.Varint or ProtoFraming.Confluent)
        {
            _layout.Meta.Add(("imports", $"[/common/{VarIntType}]"));
        }

        _layout.Root.Doc = $"Imported from {fileName}.";
        if (!isOneMessage)
        {
            var bareType = _types.TypeOf(message);
            _layout.Root.Doc += $"\nFor Kafka messages, which have no length before them, add --type {bareType}.";
        }

        return new ImportedLayout(KsyWriter.Write(_layout), Warnings: []);
    }

    private KsyField Framed(ProtoMessage message, ProtoFraming framing)
    {
        if (framing == ProtoFraming.None)
        {
            return KsyField.OfType(_types.TypeOf(message));
        }

        var comment = _schema.Files.Declarations.CommentOn(message.FullName);
        var frame = _layout.AddType($"framed_{message.Descriptor.Name}", comment);
        var body = KsyField.OfType(_types.TypeOf(message)).Named("message").Unprefixed();
        KsyField[] fields = framing switch
        {
            ProtoFraming.Varint => [UnstoredVarInt("len_message"), body.With("size", "len_message.value")],
            ProtoFraming.Be32 => [KsyField.OfType("u4be").Named("len_message"), body.With("size", "len_message")],
            ProtoFraming.Le32 => [KsyField.OfType("u4le").Named("len_message"), body.With("size", "len_message")],
            _ => [.. ConfluentPrefix(message), body.With("size-eos", true)],
        };
        frame.Sequence.AddRange(fields);
        return KsyField.OfType(frame.Name);
    }

    private static KsyField UnstoredVarInt(string id) => KsyField.OfType(VarIntType).Named(id).With("-column", false);

    private static KsyField[] ConfluentPrefix(ProtoMessage message)
    {
        var indexes = KsyField.OfType(VarIntType).Named("indexes").Repeated("num_indexes.value / 2");
        var reason = $"its message index names another type of the schema than {message.Name}";
        return
        [
            KsyField.Empty.Named("magic").WithYaml("contents", "[0]"),
            KsyField.OfType("u4be").Named("schema_id"),
            UnstoredVarInt("num_indexes") with
            {
                Comment = "zigzag-encoded",
            },
            indexes.With("-column", false) with
            {
                Comment = "which message of the schema this is",
            },
            KsyField.Check(MessageIndex.Test(message.File, message.Name), reason),
        ];
    }
}
