using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C;

/// <summary>
/// Gives the members of one struct or union their offsets. Compilers follow one of two sets of rules.
/// </summary>
internal abstract class CRecordLayout(bool isUnion, CAttributes attributes)
{
    /// <summary>See <see cref="CType.RequiredAlignment"/>.</summary>
    public int RequiredAlignment { get; protected set; } = attributes.Alignment ?? 1;

    protected bool IsUnion { get; } = isUnion;

    protected bool IsPacked { get; } = attributes.IsPacked;

    protected int Alignment { get; set; } = attributes.Alignment ?? 1;

    /// <summary>The end of what has been placed.</summary>
    protected long EndBits { get; set; }

    /// <param name="ceiling">The value of <c>#pragma pack</c>.</param>
    public static CRecordLayout For(CTarget target, bool isUnion, CAttributes attributes, int? ceiling) =>
        target.IsWindows
            ? new Microsoft(
                isUnion,
                attributes,
                attributes.IsPacked ? 1
                    : ceiling <= target.PointerBytes ? ceiling
                    : null
            )
            : new SystemV(isUnion, attributes, ceiling, unnamedBitsAlign: target.IsArm)
            {
                BitsAlwaysCross = target.IsAvr,
            };

    public RecordShape Place(IEnumerable<CField> fields)
    {
        var members = new List<RecordMember>();
        foreach (var field in fields)
        {
            var offsetBits = field.Bits is { } width ? PlaceBits(field, width) : PlaceBytes(field, AlignmentOf(field));
            var isOnlyPadding = field.Bits is not null
                ? field.Name is null || field.Bits == 0
                : field.Shape is { Bytes: 0 } and not CountedShape and not RecordShape { Definition.IsVariable: true };
            if (!isOnlyPadding)
            {
                members.Add(
                    new RecordMember(
                        field.Name?.Text,
                        field.Place,
                        offsetBits,
                        field.Bits is null ? field.Shape : (IntegerShape)field.Shape with { Bits = field.Bits },
                        field.Doc
                    )
                );
            }
        }

        return new RecordShape(
            Shape.AlignUp(EndBits, Alignment * 8L) / 8,
            Alignment,
            new RecordDefinition(members, IsUnion)
        );
    }

    protected abstract int AlignmentOf(CField field);

    protected abstract long PlaceBits(CField field, int width);

    protected virtual long PlaceBytes(CField field, int alignment)
    {
        Alignment = Math.Max(Alignment, alignment);
        return Take(Shape.AlignUp(EndBits, alignment * 8L), field.Shape.Bytes * 8);
    }

    protected long Take(long offsetBits, long bits)
    {
        offsetBits = IsUnion ? 0 : offsetBits;
        EndBits = Math.Max(EndBits, offsetBits + bits);
        return offsetBits;
    }

    /// <summary>
    /// GCC and Clang: a bit field goes at the next free bit, unless it would cross a boundary of its type.
    /// </summary>
    /// <param name="unnamedBitsAlign">On ARM, even a bit field without a name aligns its struct.</param>
    private sealed class SystemV(bool isUnion, CAttributes attributes, int? ceiling, bool unnamedBitsAlign)
        : CRecordLayout(isUnion, attributes)
    {
        /// <summary>avr-gcc takes no notice of a bit field's type.</summary>
        public bool BitsAlwaysCross { get; init; }

        protected override int AlignmentOf(CField field) =>
            Math.Min(
                Math.Max(
                    IsPacked || field.Attributes.IsPacked ? 1 : field.Shape.Alignment,
                    field.Attributes.Alignment ?? 1
                ),
                ceiling ?? int.MaxValue
            );

        protected override long PlaceBits(CField field, int width)
        {
            var natural = Math.Max(field.Shape.Alignment, field.Attributes.Alignment ?? 1);
            var alignment =
                width == 0 ? natural
                : ceiling is { } most ? Math.Min(natural, most)
                : AlignmentOf(field);
            var mayCross = BitsAlwaysCross || ceiling is not null || IsPacked || field.Attributes.IsPacked;
            var offsetBits = field.Attributes.Alignment is { } asked
                ? Shape.AlignUp(EndBits, Math.Min(asked, alignment) * 8L)
                : EndBits;
            if (width == 0 || (!mayCross && (offsetBits % (alignment * 8L)) + width > field.Shape.Bytes * 8))
            {
                offsetBits = Shape.AlignUp(offsetBits, alignment * 8L);
            }

            Alignment = field.Name is not null || unnamedBitsAlign ? Math.Max(Alignment, alignment) : Alignment;
            return Take(offsetBits, width);
        }
    }

    /// <summary>
    /// Visual C++: bit fields fill whole units of their type, and only types of one size share a unit.
    /// </summary>
    private sealed class Microsoft(bool isUnion, CAttributes attributes, int? ceiling)
        : CRecordLayout(isUnion, attributes)
    {
        private long _openUnitBytes;
        private long _freeBits;

        protected override int AlignmentOf(CField field)
        {
            var required = Math.Max(field.RequiredAlignment, field.Attributes.Alignment ?? 1);
            RequiredAlignment = field.Bits is null ? Math.Max(RequiredAlignment, required) : RequiredAlignment;
            return Math.Max(
                field.Attributes.IsPacked ? 1 : Math.Min(field.Shape.Alignment, ceiling ?? int.MaxValue),
                required
            );
        }

        protected override long PlaceBytes(CField field, int alignment)
        {
            _openUnitBytes = 0;
            return base.PlaceBytes(field, alignment);
        }

        protected override long PlaceBits(CField field, int width)
        {
            if (width == 0 && _openUnitBytes == 0)
            {
                return EndBits;
            }

            if (width > 0 && !IsUnion && _openUnitBytes == field.Shape.Bytes && width <= _freeBits)
            {
                _freeBits -= width;
                return EndBits - _freeBits - width;
            }

            var alignment = IsUnion ? 1 : AlignmentOf(field);
            Alignment = Math.Max(Alignment, alignment);
            _openUnitBytes = width == 0 ? 0 : field.Shape.Bytes;
            _freeBits = (_openUnitBytes * 8) - width;
            return Take(Shape.AlignUp(EndBits, alignment * 8L), (IsUnion ? field.Shape.Bytes : _openUnitBytes) * 8);
        }
    }
}
