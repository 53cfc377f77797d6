using Ingest.Formats.Importing.C.Targets;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C.Types;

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
    public static CRecordLayout For(CTarget target, bool isUnion, CAttributes attributes, int? ceiling)
    {
        if (!target.IsWindows)
        {
            return new SystemV(target, isUnion, attributes, ceiling);
        }

        // Visual C++ ignores a packing that is larger than a pointer.
        var honoured = ceiling <= target.PointerBytes ? ceiling : null;
        return new Microsoft(isUnion, attributes, attributes.IsPacked ? 1 : honoured);
    }

    public RecordShape Place(IEnumerable<CField> fields)
    {
        var members = new List<RecordMember>();
        foreach (var field in fields)
        {
            var offsetBits = field.Bits is { } width ? PlaceBits(field, width) : PlaceBytes(field, AlignmentOf(field));
            if (!field.IsOnlyPadding)
            {
                members.Add(new RecordMember(field.Name?.Text, field.Place, offsetBits, field.StoredShape, field.Doc));
            }
        }

        var bytes = Shape.AlignUp(EndBits, Alignment * 8L) / 8;
        return new RecordShape(bytes, Alignment, new RecordDefinition(members, IsUnion));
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
        var start = IsUnion ? 0 : offsetBits;
        EndBits = Math.Max(EndBits, start + bits);
        return start;
    }

    /// <summary>
    /// GCC and Clang: a bit field goes at the next free bit, unless it would cross a boundary of its type.
    /// </summary>
    private sealed class SystemV(CTarget target, bool isUnion, CAttributes attributes, int? ceiling)
        : CRecordLayout(isUnion, attributes)
    {
        protected override int AlignmentOf(CField field)
        {
            var own = IsPacked || field.Attributes.IsPacked ? 1 : field.Shape.Alignment;
            var wanted = Math.Max(own, field.Attributes.Alignment ?? 1);
            return Math.Min(wanted, ceiling ?? int.MaxValue);
        }

        protected override long PlaceBits(CField field, int width)
        {
            var alignment = AlignmentOfBits(field, width);
            var offsetBits = EndBits;
            if (field.Attributes.Alignment is { } asked)
            {
                offsetBits = Shape.AlignUp(offsetBits, Math.Min(asked, alignment) * 8L);
            }

            // avr-gcc takes no notice of a bit field's type.
            var mayCross = target.IsAvr || ceiling is not null || IsPacked || field.Attributes.IsPacked;
            var wouldCross = (offsetBits % (alignment * 8L)) + width > field.Shape.Bytes * 8;
            if (width == 0 || (wouldCross && !mayCross))
            {
                offsetBits = Shape.AlignUp(offsetBits, alignment * 8L);
            }

            // On ARM, even a bit field without a name aligns its struct.
            if (field.Name is not null || target.IsArm)
            {
                Alignment = Math.Max(Alignment, alignment);
            }

            return Take(offsetBits, width);
        }

        private int AlignmentOfBits(CField field, int width)
        {
            var natural = Math.Max(field.Shape.Alignment, field.Attributes.Alignment ?? 1);
            if (width == 0)
            {
                return natural;
            }

            return ceiling is { } most ? Math.Min(natural, most) : AlignmentOf(field);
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
            if (field.Bits is null)
            {
                RequiredAlignment = Math.Max(RequiredAlignment, required);
            }

            var own = field.Attributes.IsPacked ? 1 : Math.Min(field.Shape.Alignment, ceiling ?? int.MaxValue);
            return Math.Max(own, required);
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
