using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Mavlink;

/// <summary>Writes the type that reads a message's payload.</summary>
internal sealed class MessageWriter(KsyLayout layout)
{
    private KsyType? _characters;

    public KsyType Write(MavlinkMessage message, string table)
    {
        var type = layout.AddType(table, message.Doc);
        if (type.Name != table)
        {
            type.Keys.Add(("-table", YamlText.Quote(table)));
        }

        var names = new NameScope();
        var claimed = names.ClaimAll([.. message.Fields.Select(field => field.Name)]);
        var offset = 0;
        foreach (var field in message.WireOrder)
        {
            var id = claimed[message.Fields.IndexOf(field)];
            type.Sequence.Add(ReadingOf(field).Named(id, field.Doc));
            if (field.Type.LayoutType is null)
            {
                _characters ??= AddCharacters();
                var again = KsyField.OfSize(field.Bytes).With("pos", offset).With("type", _characters.Name);
                type.Instances.Add(again.Named(names.Claim($"{id}_chars")).With("-column", id));
            }

            offset += field.Bytes;
        }

        return type;
    }

    private static KsyField ReadingOf(MavlinkField field)
    {
        if (field.Type.LayoutType is not { } number)
        {
            return KsyField.OfType("strz").With("size", field.Bytes).With("-lenient", true);
        }

        return field.Count is { } count ? KsyField.OfType(number).Repeated(count) : KsyField.OfType(number);
    }

    /// <summary>Some char arrays hold binary values, and a long text may be split inside a character.</summary>
    private KsyType AddCharacters()
    {
        var type = layout.AddType("char_array", "Keeps the bytes of a char array whose text may not show them all.");
        type.Sequence.Add(KsyField.Empty.Named("text").With("terminator", 0).With("eos-error", false).Unstored());
        type.Sequence.Add(KsyField.Empty.Named("rest").With("size-eos", true).Unstored());
        type.Instances.Add(
            KsyField
                .Empty.Named("bytes", "The whole char array, unless it is ASCII text and then only zeros.")
                .With("pos", 0)
                .With("size-eos", true)
                .With("if", "(text.length > 0 and text.max > 0x7f) or (rest.length > 0 and rest.max > 0)")
        );
        return type;
    }
}
