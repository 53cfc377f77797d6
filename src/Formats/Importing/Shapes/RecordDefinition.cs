namespace Ingest.Formats.Importing.Shapes;

internal sealed class RecordDefinition(IReadOnlyList<RecordMember> members, bool isOverlay)
{
    /// <summary>Null until the source names the type; if it never does, it is named after its field.</summary>
    public string? Name { get; set; }

    public string? Doc { get; set; }

    /// <summary>In order of offset.</summary>
    public IReadOnlyList<RecordMember> Members { get; } = members;

    /// <summary>The members share their bytes, as in a union.</summary>
    public bool IsOverlay { get; } = isOverlay;

    public bool IsVariable { get; } = members is [.., { Shape.VariesInSize: true }];

    /// <summary>Some other record holds it.</summary>
    public bool IsPart { get; private set; }

    public static void MarkAsPart(Shape field)
    {
        while (field is ArrayShape array)
        {
            field = array.Item;
        }

        (field as RecordShape)?.Definition.IsPart = true;
    }
}
