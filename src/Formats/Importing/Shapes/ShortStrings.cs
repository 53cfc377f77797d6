using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Shapes;

/// <summary>Writes Pascal's short strings: a length byte, the text, and the room that the text leaves unused.</summary>
internal sealed class ShortStrings(KsyLayout layout)
{
    private readonly Dictionary<int, KsyType> _types = [];

    /// <summary>The fields for a string that is a member of a record.</summary>
    public static KsyField[] Fields(ShortStringShape text, string id, NameScope ids, string? doc)
    {
        var length = ids.Claim($"len_{id}");
        return
        [
            KsyField.OfType("u1").Named(length).WithYaml("valid", $"{{max: {text.Capacity}}}").Unstored(),
            KsyField.OfType("str").Named(id, doc).With("size", length),
            KsyField.OfSize($"{text.Capacity} - {length}").Commented($"unused part of string[{text.Capacity}]"),
        ];
    }

    /// <summary>A type for a string that has to be one field, as an item of an array does.</summary>
    public KsyType TypeOf(ShortStringShape text)
    {
        if (!_types.TryGetValue(text.Capacity, out var type))
        {
            type = layout.AddType($"string_{text.Capacity}");
            type.Sequence.AddRange(Fields(text, "value", new NameScope(), doc: null));
            _types[text.Capacity] = type;
        }

        return type;
    }
}
