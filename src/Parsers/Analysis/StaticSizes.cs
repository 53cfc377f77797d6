using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Analysis;

/// <summary>Works out the sizes that do not depend on the data. Null means that one does.</summary>
internal sealed class StaticSizes
{
    private const long MaxBits = 1L << 40;

    private readonly Dictionary<(UserType, BitCursor), BitCursor?> _types = [];

    /// <summary>The value of an integer expression made of literals.</summary>
    public static Int128? Constant(Expr? expr) =>
        expr switch
        {
            IntegerLiteral literal => literal.Value,
            EnumLiteral literal => literal.Value,
            Cast { Type.Kind: TypeKind.Integer } cast => Constant(cast.Operand),
            Unary { Operator: UnaryOperator.Negate } unary => -Constant(unary.Operand),
            Binary { Type.Kind: TypeKind.Integer } binary
                when Constant(binary.Left) is { } left
                    && Constant(binary.Right) is { } right
                    && Arithmetic.TryApply(binary.Operator, left, right, out var result) => result,
            _ => null,
        };

    public static int? SizeOf(Window? window) =>
        Constant(window?.Size) is { } size && size >= 0 && size <= 1 << 30 ? (int)size : null;

    /// <summary>Whether a reading may take bits from the stream that it is given.</summary>
    public static bool TouchesBits(Reading reading) =>
        LayoutWalk
            .Closure([reading], next => next switch
                {
                    SwitchReading => next.Alternatives(),
                    UserReading { Window: null, Type.Intrinsic: Intrinsic.None } user => user.Type.Sequence.Select(
                        field => field.Reading!
                    ),
                    _ => [],
                })
            .Any(found => found is BitsReading);

    /// <summary>
    /// Whether the first thing that a reading takes may be bits, which would share a byte with what came before.
    /// </summary>
    public static bool MayStartWithBits(Reading reading) =>
        LayoutWalk
            .Closure([reading], next => next switch
                {
                    SwitchReading => next.Alternatives(),
                    UserReading { Window: null, Type.Intrinsic: Intrinsic.None } user => user
                        .Type.Sequence.Take(1)
                        .Select(field => field.Reading!),
                    _ => [],
                })
            .Any(found => found is BitsReading);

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

        if (
            Constant(field.RepeatExpr) is not { } count
            || count < 1
            || count > int.MaxValue
            || After(field.Reading!, start) is not { } first
            || After(field.Reading!, first) is not { } second
        )
        {
            return null;
        }

        // Items after the first all take the same, if each ends at the same place in a byte or is a bit field.
        var stride = second.Bits - first.Bits;
        var total = first.Bits + (stride * (count - 1));
        return (stride % 8 == 0 || field.Reading is BitsReading) && total < MaxBits
            ? first with
            {
                Bits = (long)total,
            }
            : null;
    }

    public BitCursor? After(Reading reading, BitCursor start)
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
            SwitchReading { Cases: [.., { Case: null }] }
                when reading.Alternatives().Select(option => After(option, start)).Distinct().ToList() is [var only] =>
                only,
            _ => null,
        };
    }

    private BitCursor? After(UserType type, BitCursor start)
    {
        var within = start with { Bits = start.Bits % 8 };
        if (!_types.TryGetValue((type, within), out var end))
        {
            // A type that contains itself finds this null.
            _types[(type, within)] = null;
            end = type.Sequence.Aggregate((BitCursor?)within, (cursor, field) =>
                cursor is { Bits: < MaxBits } known ? After(field, known) : null
            );
            _types[(type, within)] = end;
        }

        return end is { } found ? found with { Bits = found.Bits + start.Bits - within.Bits } : null;
    }
}
