using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal.Types;

/// <param name="Name">Names its type in the layout, if it needs one.</param>
internal sealed record PascalVariant(PascalRecordLayout Fields, string Name, Selector? Selector);

/// <summary>Gives offsets to the fields of a record, or of one variant of it.</summary>
internal sealed class PascalRecordLayout(PascalSettings settings, bool isBitPacked)
{
    private const int LargestAlignment = 16;

    private readonly List<RecordMember> _members = [];

    /// <summary>Every field, those of variants too, with the alignment that its type would like.</summary>
    private readonly List<(long Offset, int Alignment)> _placed = [];

    private long _endBits;

    public bool IsBitPacked { get; } = isBitPacked;

    private int Ceiling => IsBitPacked ? 1 : settings.FieldAlignment ?? LargestAlignment;

    private long EndBytes => Shape.AlignUp(_endBits, 8) / 8;

    public PascalRecordLayout NewVariant() => new(settings, IsBitPacked);

    public void Add(Token name, PascalType type, string? doc)
    {
        var shape = type.Shape;
        var isWholeCharacter = _endBits % 8 == 0 && IsCharacter(shape) && type.Range?.High >= byte.MaxValue;
        if (IsBitPacked && !isWholeCharacter && type is { Shape: IntegerShape integer, PackedBits: { } bits })
        {
            _placed.Add((_endBits % 8, shape.Alignment));
            _members.Add(new RecordMember(name.Text, name.Place, _endBits, integer with { Bits = bits }, doc));
            _endBits += bits;
            return;
        }

        var offset = Shape.AlignUp(EndBytes, Math.Min(shape.Alignment, Ceiling));
        _placed.Add((IsBitPacked ? 0 : offset, shape.Alignment));
        _endBits = (offset + shape.Bytes) * 8;
        if (shape.Bytes > 0)
        {
            // A lone character is stored as text, which is what an array of characters becomes.
            var stored = IsCharacter(shape) ? new ArrayShape(shape, Count: 1) : shape;
            _members.Add(new RecordMember(name.Text, name.Place, offset * 8, stored, doc));
        }
    }

    public void AddVariants(Token keyword, IReadOnlyList<PascalVariant> variants)
    {
        var fields = variants.SelectMany(variant => variant.Fields._placed).ToList();
        var alignment = Math.Min(AlignmentOf(fields), Ceiling);
        var longest = variants.Select(variant => variant.Fields.EndBytes).DefaultIfEmpty().Max();
        var bytes = Shape.AlignUp(longest, alignment);

        // Under an explicit {$PACKRECORDS}, Free Pascal starts the variants on that boundary whatever they hold.
        var boundary = settings is { IsFreePascal: true, FieldAlignment: { } stated }
            ? Math.Min(stated, LargestAlignment)
            : alignment;
        var offset = Shape.AlignUp(EndBytes, boundary);
        _placed.AddRange(fields.Select(field => (offset + field.Offset, field.Alignment)));
        _endBits = (offset + bytes) * 8;
        if (bytes > 0)
        {
            var overlaid = variants
                .Where(variant => variant.Fields._members.Count > 0)
                .Select(variant => variant.Fields.AsMember(keyword, variant.Name) with { Selector = variant.Selector });
            var overlay = new RecordShape(bytes, alignment, new RecordDefinition([.. overlaid], isOverlay: true));
            _members.Add(new RecordMember(Name: null, keyword.Place, offset * 8, overlay));
        }
    }

    public RecordShape Finish()
    {
        var alignment = AlignmentOf(_placed);
        return new RecordShape(
            Shape.AlignUp(EndBytes, Math.Min(alignment, Ceiling)),
            alignment,
            new RecordDefinition(_members, isOverlay: false)
        );
    }

    private static bool IsCharacter(Shape shape) => shape is IntegerShape { Role: IntegerRole.Character };

    private int AlignmentOf(List<(long Offset, int Alignment)> fields) =>
        fields.Select(field => (int)Math.Min(field.Alignment, CeilingAt(field.Offset))).DefaultIfEmpty(1).Max();

    /// <summary>
    /// Free Pascal aligns even a packed record, as far as that puts any of its fields on their own boundaries.
    /// </summary>
    private long CeilingAt(long offset)
    {
        if (!settings.IsFreePascal)
        {
            return Ceiling;
        }

        var largestPowerOfTwoDividing = offset & -offset;
        return offset == 0 ? LargestAlignment : largestPowerOfTwoDividing;
    }

    /// <summary>A variant as one member of the overlay: its only field, or else a record of its fields.</summary>
    private RecordMember AsMember(Token keyword, string name)
    {
        if (_members is [{ Name: not null, Shape: not ShortStringShape } only])
        {
            return only;
        }

        var definition = new RecordDefinition(_members, isOverlay: false) { Name = name };
        return new RecordMember(
            Name: null,
            keyword.Place,
            OffsetBits: 0,
            new RecordShape(EndBytes, Alignment: 1, definition)
        );
    }
}
