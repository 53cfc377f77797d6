namespace Ingest.TestSupport.RandomLayouts;

/// <summary>An expression's text, and its value in the data being written.</summary>
internal sealed record Term<T>(string Text, Func<LogWriter, T> Evaluate);

/// <summary>An integer expression whose magnitude is below two to the power of <paramref name="Bits"/>.</summary>
internal sealed record IntegerTerm(string Text, int Bits, Func<LogWriter, Int128> Evaluate)
{
    public static IntegerTerm OfField(string name, int bits) => new(name, bits, writer => writer.Integers[name]);

    /// <summary>The same field, as another type reaches it.</summary>
    public IntegerTerm Through(string path) => Text.StartsWith("_root.") ? this : this with { Text = $"{path}.{Text}" };
}

/// <summary>Makes expressions over the integers in scope that never overflow or divide by zero.</summary>
internal sealed class RandomExpressions(Random random, IReadOnlyList<IntegerTerm> scope)
{
    private const int MaxBits = 62;

    public IntegerTerm Integer(int depth = 2)
    {
        if (depth == 0)
        {
            return random.Next(4) == 0 ? Literal(random.Next(300)) : Narrow(random.Pick(scope));
        }

        var left = Integer(depth - 1);
        var right = Integer(random.Next(depth));
        var small = random.Next(1, 13);
        var widest = Math.Max(left.Bits, right.Bits) + 1;
        var oddRight = Combine(right, "|", Literal(1), right.Bits + 1, (a, b) => a | b);
        var term = random.Next(14) switch
        {
            0 => Combine(left, "+", right, widest, (a, b) => a + b),
            1 => Combine(left, "-", right, widest, (a, b) => a - b),
            2 => Combine(left, "*", right, left.Bits + right.Bits, (a, b) => a * b),
            3 => Combine(left, "/", oddRight, left.Bits + 1, FloorDivide),
            4 => Combine(left, "%", Literal(small), 4, Modulo),
            5 => Combine(left, "&", right, widest, (a, b) => a & b),
            6 => Combine(left, "^", right, widest, (a, b) => a ^ b),
            7 => Combine(left, "<<", Literal(small), left.Bits + small, (a, b) => a << (int)b),
            8 => Combine(left, ">>", Literal(small), left.Bits, (a, b) => a >> (int)b),
            9 => new IntegerTerm($"(-{left.Text})", left.Bits, writer => -left.Evaluate(writer)),
            10 => Choose(Boolean(depth - 1), left, right),
            11 => new IntegerTerm($"[{left.Text}, {right.Text}, 1000].max", Math.Max(widest, 10), writer =>
                Int128.Max(Int128.Max(left.Evaluate(writer), right.Evaluate(writer)), 1000)
            ),
            12 when Boolean(depth - 1) is var test => new IntegerTerm($"{test.Text}.to_i", 1, writer =>
                test.Evaluate(writer) ? 1 : 0
            ),
            _ => Combine(left, "/", Literal(small), left.Bits, FloorDivide),
        };
        return term.Bits <= MaxBits ? term : left;
    }

    /// <summary>From 0 to below the limit: a count, a size or a tag.</summary>
    public IntegerTerm Below(int limit) => Combine(Integer(1), "%", Literal(limit), 8, Modulo);

    public Term<bool> Boolean(int depth = 1)
    {
        if (depth > 0 && random.Next(2) == 0)
        {
            var first = Boolean(depth - 1);
            var second = Boolean(depth - 1);
            return random.Next(3) switch
            {
                0 => new($"({first.Text} and {second.Text})", writer =>
                    first.Evaluate(writer) && second.Evaluate(writer)
                ),
                1 => new($"({first.Text} or {second.Text})", writer =>
                    first.Evaluate(writer) || second.Evaluate(writer)
                ),
                _ => new($"(not {first.Text})", writer => !first.Evaluate(writer)),
            };
        }

        // Fields are compared at their full width, where signed and unsigned 64-bit values meet.
        var (left, right) =
            random.Next(2) == 0
                ? (random.Pick(scope), random.Pick(scope))
                : (Combine(Integer(0), "&", Literal(3), 2, (a, b) => a & b), Literal(random.Next(4)));
        var (symbol, orders) = random.Pick<(string, int[])>([
            ("==", [0]),
            ("!=", [-1, 1]),
            ("<", [-1]),
            ("<=", [-1, 0]),
            (">", [1]),
            (">=", [0, 1]),
        ]);
        return new($"({left.Text} {symbol} {right.Text})", writer =>
            orders.Contains(left.Evaluate(writer).CompareTo(right.Evaluate(writer)))
        );
    }

    /// <summary>The expression of a value instance, of any type.</summary>
    public Term<object> Value()
    {
        var integer = Integer(3);
        var small = Below(200);
        var test = Boolean(2);
        return random.Next(8) switch
        {
            0 => new(test.Text, writer => test.Evaluate(writer)),
            1 => new($"{small.Text} * 0.25 - 1.5", writer => ((double)small.Evaluate(writer) * 0.25) - 1.5),
            2 => new($"{test.Text} ? \"yes\" : \"nö\"", writer => test.Evaluate(writer) ? "yes" : "nö"),
            3 when random.Next(4) == 0 => new($"\"#\" + {small.Text}.to_s", writer => $"#{small.Evaluate(writer)}"),
            4 => new($"({small.Text} / 8.0).to_i", writer => small.Evaluate(writer) / 8),
            _ => new(integer.Text, writer => integer.Evaluate(writer)),
        };
    }

    private static IntegerTerm Literal(int value) =>
        new(value % 5 == 4 ? $"0x{value:x}" : value.ToString(), int.Log2(value) + 1, _ => value);

    private static IntegerTerm Combine(
        IntegerTerm left,
        string symbol,
        IntegerTerm right,
        int bits,
        Func<Int128, Int128, Int128> apply
    ) =>
        new($"({left.Text} {symbol} {right.Text})", bits, writer =>
            apply(left.Evaluate(writer), right.Evaluate(writer))
        );

    private static IntegerTerm Choose(Term<bool> test, IntegerTerm left, IntegerTerm right) =>
        new($"({test.Text} ? {left.Text} : {right.Text})", Math.Max(left.Bits, right.Bits), writer =>
            (test.Evaluate(writer) ? left : right).Evaluate(writer)
        );

    /// <summary>Kaitai rounds towards minus infinity.</summary>
    private static Int128 FloorDivide(Int128 dividend, Int128 divisor) =>
        (dividend - Modulo(dividend, divisor)) / divisor;

    private static Int128 Modulo(Int128 dividend, Int128 divisor) => ((dividend % divisor) + divisor) % divisor;

    private IntegerTerm Narrow(IntegerTerm field) =>
        field.Bits < MaxBits
            ? field
            : random.Next(4) switch
            {
                0 => Combine(field, ">>", Literal(24), 41, (a, b) => a >> (int)b),
                1 => Combine(field, "%", Literal(1000), 10, Modulo),
                2 => Combine(field, "/", Literal(1_000_000), 45, FloorDivide),
                _ => Combine(field, "&", Literal(0xffff), 16, (a, b) => a & b),
            };
}

internal static class RandomExtensions
{
    public static T Pick<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];
}
