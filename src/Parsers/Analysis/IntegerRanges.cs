using System.Numerics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Analysis;

/// <summary>
/// Bounds the integers that fields and expressions can hold, to choose their types and machine arithmetic.
/// </summary>
internal sealed class IntegerRanges(Layout layout)
{
    private const int MaxNesting = 200;
    private const int MaxRadix = 36;

    /// <summary>No input is larger than 256 TiB, so sums and small multiples of positions fit a long.</summary>
    private static readonly IntegerRange Position = new(0, 1L << 48);

    private readonly Dictionary<Field, IntegerRange> _fields = [];
    private readonly Dictionary<Expr, IntegerRange> _expressions = new(ReferenceEqualityComparer.Instance);
    private ILookup<UserType, UserReading>? _usesByType;
    private int _nesting;

    public static IntegerRange Of(Reading reading) =>
        reading switch
        {
            IntegerReading integer => IntegerRange.OfBits(integer.Bytes * 8, integer.IsSigned),
            BitsReading bits => IntegerRange.OfBits(bits.Bits, isSigned: false),
            BytesReading => IntegerRange.OfBits(8, isSigned: false),
            _ => new IntegerRange(0, 0),
        };

    /// <summary>The range of a field's value, or of its items if it is an array or bytes.</summary>
    public IntegerRange Of(Field field)
    {
        if (_fields.TryGetValue(field, out var range))
        {
            return range;
        }

        // A value that depends on itself, as a running total does, meets this entry and so has no bounds.
        _fields[field] = IntegerRange.Any;
        if (_nesting < MaxNesting)
        {
            _nesting++;
            _fields[field] = Measure(field);
            _nesting--;
        }

        return _fields[field];
    }

    private IntegerRange Measure(Field field)
    {
        if (field.Owner.Intrinsic != Intrinsic.None && field.Id is VarInt.ValueField or VarInt.LengthField)
        {
            return field.Id == VarInt.ValueField
                ? IntegerRange.OfBits(64, isSigned: false)
                : new IntegerRange(1, VarInt.MaxBytes);
        }

        if (field.Value is { } value)
        {
            return Of(value);
        }

        if (field.Reading is { } reading)
        {
            return Union(reading.Alternatives().Select(Of));
        }

        return MeasureParameter(field);
    }

    /// <summary>A parameter holds what the layout passes to it, or for the top type what the caller gives.</summary>
    private IntegerRange MeasureParameter(Field parameter)
    {
        _usesByType ??= layout
            .Types.SelectMany(type => type.Fields)
            .SelectMany(field => field.Reading.Alternatives())
            .OfType<UserReading>()
            .ToLookup(use => use.Type);
        var uses = _usesByType[parameter.Owner];
        var passed = uses.Select(use => Of(use.Arguments[parameter.Slot])).ToList();
        var isOfPayload = layout.Payloads.Any(request => request.Layout.Root == parameter.Owner);
        if (parameter.Owner == layout.Root || isOfPayload || passed.Count == 0)
        {
            passed.Add(parameter.Bounds);
        }

        return Union(passed);
    }

    /// <summary>The range of an expression that does not use <c>_</c>.</summary>
    public IntegerRange Of(Expr expr)
    {
        if (!_expressions.TryGetValue(expr, out var range))
        {
            range = Measure(expr);
            _expressions[expr] = range;
        }

        return range;
    }

    private IntegerRange Measure(Expr expr) =>
        expr switch
        {
            { Type.Kind: TypeKind.Bytes } => IntegerRange.OfBits(8, isSigned: false),
            { Type.Kind: TypeKind.Boolean } => new IntegerRange(0, 1),
            { Type.Kind: TypeKind.Float } => IntegerRange.Any,
            IntegerLiteral literal => new IntegerRange(literal.Value, literal.Value),
            EnumLiteral literal => new IntegerRange(literal.Value, literal.Value),
            ArrayLiteral array => Union(array.Items.Select(Of)),
            CurrentIndex => Position,
            Member member => Of(member.Field),
            StateRead read => read.Variable.Parameter.Bounds,
            Subscript subscript => Of(subscript.Target),
            Cast cast when MayBeFloat(cast.Operand) => IntegerRange.Any,
            Cast cast => Of(cast.Operand),
            EnumCast cast => Of(cast.Operand),
            Conditional choice => Of(choice.WhenTrue).Union(Of(choice.WhenFalse)),
            Unary { Operator: UnaryOperator.Negate } negation => SubtractFrom(0, negation.Operand),
            Unary inversion => SubtractFrom(-1, inversion.Operand),
            Binary binary => Apply(binary.Operator, Of(binary.Left), Of(binary.Right)),
            Call { Method: Method.StreamSize or Method.StreamPosition } => Position,
            Call { Method: Method.Length } => new IntegerRange(0, int.MaxValue),
            Call { Method: Method.ToInteger, Target.Type.Kind: TypeKind.Text } call => OfDigits(call),
            Call call => Of(call.Target),
            _ => IntegerRange.Any,
        };

    private static bool MayBeFloat(Expr value) =>
        value is Member { Field.Reading: SwitchReading choice } && choice.Alternatives().OfType<FloatReading>().Any();

    private IntegerRange SubtractFrom(int number, Expr value) =>
        Apply(BinaryOperator.Subtract, new IntegerRange(number, number), Of(value));

    /// <summary>The range of an operator's result, where it has one.</summary>
    public static IntegerRange Apply(BinaryOperator op, IntegerRange left, IntegerRange right)
    {
        switch (op)
        {
            case BinaryOperator.Add:
                return Corners(left, right, (a, b) => a + b);
            case BinaryOperator.Subtract:
                return Corners(left, right, (a, b) => a - b);
            case BinaryOperator.Multiply:
                return Corners(left, right, (a, b) => a * b);
            case BinaryOperator.Divide when right.Min >= 0:
                var divisors = new IntegerRange(Int128.Max(right.Min, 1), Int128.Max(right.Max, 1));
                return Corners(left, divisors, Arithmetic.FloorDivide);
            case BinaryOperator.Divide:
                var magnitude = BigInteger.Max(BigInteger.Abs(left.Min), BigInteger.Abs(left.Max));
                return Between(-magnitude, magnitude);
            case BinaryOperator.Modulo:
                return new IntegerRange(Int128.Min(right.Min, 0), Int128.Max(right.Max, 0));
            case BinaryOperator.ShiftLeft or BinaryOperator.ShiftRight:
                var counts = new IntegerRange(Int128.Clamp(right.Min, 0, 128), Int128.Clamp(right.Max, 0, 128));
                return Corners(left, counts, (a, b) => op == BinaryOperator.ShiftLeft ? a << (int)b : a >> (int)b);
            case BinaryOperator.BitAnd when left.Min >= 0 || right.Min >= 0:
                return new IntegerRange(0, Int128.Min(MaxAsMask(left), MaxAsMask(right)));
            default:
                return OfSameWidth(left.Union(right));
        }
    }

    private static Int128 MaxAsMask(IntegerRange range) => range.Min >= 0 ? range.Max : Int128.MaxValue;

    /// <summary>All the numbers that need no more bits than those of this range.</summary>
    private static IntegerRange OfSameWidth(IntegerRange range)
    {
        var bits = Math.Max(((BigInteger)range.Min).GetBitLength(), ((BigInteger)range.Max).GetBitLength());
        var limit = BigInteger.One << (int)bits;
        return Between(range.Min < 0 ? -limit : 0, limit - 1);
    }

    /// <summary>The range of <c>to_i</c> on text, which a fixed number of digits bounds.</summary>
    private static IntegerRange OfDigits(Call parse)
    {
        if (parse.Target is not Member { Field.Reading: TextReading { Window: { Process: null } window } })
        {
            return IntegerRange.Any;
        }

        if (StaticSizes.SizeOf(window) is not { } digits || digits >= 128)
        {
            return IntegerRange.Any;
        }

        var radix = parse.Arguments is [var given] ? StaticSizes.Constant(given) : 10;
        var limit = BigInteger.Pow(Int128.Clamp(radix ?? MaxRadix, 2, MaxRadix), digits);
        return Between(-limit, limit);
    }

    private static IntegerRange Corners(
        IntegerRange left,
        IntegerRange right,
        Func<BigInteger, BigInteger, BigInteger> apply
    )
    {
        BigInteger[] corners =
        [
            apply(left.Min, right.Min),
            apply(left.Min, right.Max),
            apply(left.Max, right.Min),
            apply(left.Max, right.Max),
        ];
        return Between(corners.Min(), corners.Max());
    }

    private static IntegerRange Between(BigInteger min, BigInteger max) =>
        new(Int128.CreateSaturating(min), Int128.CreateSaturating(max));

    private static IntegerRange Union(IEnumerable<IntegerRange> ranges) =>
        ranges.DefaultIfEmpty().Aggregate((left, right) => left.Union(right));
}
