using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Analysis;

/// <summary>Works out the sizes that do not depend on the data. Null means that one does.</summary>
internal sealed class StaticSizes
{
    private const long MaxBits = 1L << 40;

    private readonly Dictionary<(UserType, BitCursor), BitCursor?> _types = [];

    /// <summary>For switches that start on a byte, as one may have thousands of cases.</summary>
    private readonly Dictionary<Reading, BitCursor?> _switches = new(ReferenceEqualityComparer.Instance);

    /// <summary>The value of an integer expression made of literals.</summary>
    public static Int128? Constant(Expr? expr) =>
        expr switch
        {
            IntegerLiteral literal => literal.Value,
            EnumLiteral literal => literal.Value,
            Cast { Type.Kind: TypeKind.Integer } cast => Constant(cast.Operand),
            Unary { Operator: UnaryOperator.Negate } unary => -Constant(unary.Operand),
            Binary { Type.Kind: TypeKind.Integer } binary => Fold(binary),
            _ => null,
        };

    public static int? SizeOf(Window? window) =>
        Constant(window?.Size) is { } size && size >= 0 && size <= 1 << 30 ? (int)size : null;

    /// <summary>Whether a reading may take bits from the stream that it is given.</summary>
    public static bool TouchesBits(Reading reading) => ReachesBits(reading, type => type.Sequence);

    /// <summary>
    /// Whether the first thing that a reading takes may be bits, which would share a byte with what came before.
    /// </summary>
    public static bool MayStartWithBits(Reading reading) => ReachesBits(reading, type => type.Sequence.Take(1));

    public BitCursor? After(Field field, BitCursor start)
    {
        if (field.If is not null || field.Repeat is Repeat.ToEnd or Repeat.Until)
        {
            return null;
        }

        if (field.Repeat == Repeat.None)
        {
            return After(field.Reading!, start);
        }

        if (Constant(field.RepeatExpr) is not { } count || count < 1 || count > int.MaxValue)
        {
            return null;
        }

        if (After(field.Reading!, start) is not { } first || After(field.Reading!, first) is not { } second)
        {
            return null;
        }

        // Items after the first all take the same, if each ends at the same place in a byte or is a bit field.
        var stride = second.Bits - first.Bits;
        var total = first.Bits + (stride * (count - 1));
        var isEven = stride % 8 == 0 || field.Reading is BitsReading;
        return isEven && total < MaxBits ? new BitCursor((long)total, first.Order) : null;
    }

    public BitCursor? After(Reading reading, BitCursor start)
    {
        if (reading is not SwitchReading || start is not { IsAligned: true, Order: Endian.Big })
        {
            return Measure(reading, start);
        }

        if (!_switches.TryGetValue(reading, out var size))
        {
            size = Measure(reading, start: default);
            _switches[reading] = size;
        }

        return size is { } known ? known with { Bits = start.Bits + known.Bits } : null;
    }

    private BitCursor? Measure(Reading reading, BitCursor start)
    {
        if (reading.SharedWindow() is { } window)
        {
            return SizeOf(window) is { } size ? start.AfterBytes(size) : null;
        }

        return reading switch
        {
            IntegerReading integer => start.AfterBytes(integer.Bytes),
            FloatReading real => start.AfterBytes(real.Bytes),
            BitsReading bits => start.AfterBits(bits),
            UserReading { Type.Intrinsic: Intrinsic.None } user => After(user.Type, start),
            SwitchReading { Cases: [.., { Case: null }] } choice => AfterEveryCase(choice, start),
            _ => null,
        };
    }

    private static Int128? Fold(Binary binary)
    {
        if (Constant(binary.Left) is not { } left || Constant(binary.Right) is not { } right)
        {
            return null;
        }

        return Arithmetic.TryApply(binary.Operator, left, right, out var result) ? result : null;
    }

    private static bool ReachesBits(Reading reading, Func<UserType, IEnumerable<Field>> fieldsOf)
    {
        return LayoutWalk.Closure([reading], InSameStream).Any(found => found is BitsReading);

        IEnumerable<Reading> InSameStream(Reading outer)
        {
            if (outer is UserReading { Window: null, Type.Intrinsic: Intrinsic.None } user)
            {
                return fieldsOf(user.Type).Select(field => field.Reading!);
            }

            return outer is SwitchReading ? outer.Alternatives() : [];
        }
    }

    private BitCursor? AfterEveryCase(SwitchReading choice, BitCursor start)
    {
        var ends = choice.Alternatives().Select(option => After(option, start)).Distinct().ToList();
        return ends is [var only] ? only : null;
    }

    private BitCursor? AfterSequence(UserType type, BitCursor start)
    {
        BitCursor? end = start;
        foreach (var field in type.Sequence)
        {
            end = end is { Bits: < MaxBits } known ? After(field, known) : null;
        }

        return end;
    }

    private BitCursor? After(UserType type, BitCursor start)
    {
        var within = start with { Bits = start.Bits % 8 };
        if (!_types.TryGetValue((type, within), out var end))
        {
            // A type that contains itself meets this entry, and so has no fixed size.
            _types[(type, within)] = null;
            end = AfterSequence(type, within);
            _types[(type, within)] = end;
        }

        return end is { } found ? found with { Bits = found.Bits + start.Bits - within.Bits } : null;
    }
}
