using System.Runtime.CompilerServices;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>
/// What <c>sizeof</c> gives, in bits; null if the data decides. It counts as Kaitai's compiler does: a field with
/// <c>if</c> is present, and bit fields are not padded to a byte.
/// </summary>
internal sealed class FixedSizes(BindingContext context)
{
    private readonly Dictionary<Field, Int128?> _fieldBits = [];

    public Int128? BitsOf(UserType type)
    {
        var sum = Int128.Zero;
        foreach (var field in type.Sequence)
        {
            if (BitsOf(field) is not { } bits)
            {
                return null;
            }

            sum += bits;
        }

        return sum;
    }

    public Int128? BitsOf(Field field)
    {
        // The entry stays null while it is worked out, so a size that depends on itself is not fixed.
        if (_fieldBits.TryAdd(field, null) && RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            var count = field.Repeat switch
            {
                Repeat.None => Int128.One,
                Repeat.Count => Constant(field, "repeat-expr"),
                _ => null,
            };
            _fieldBits[field] = count is null ? null : Bounded(count * Bounded(BitsOfItem(field)));
        }

        return _fieldBits[field];
    }

    public Int128? BitsOfItem(Field field)
    {
        var declaration = context.Symbols.Fields[field];
        var keys = declaration.Keys;
        return declaration.Uses switch
        {
            _ when declaration.Switch is not null => null,
            [{ Primitive.Bits: { } bits }] => bits,
            _ when keys["contents"] is { } contents => ContentsKey.Read(contents).Length * 8,
            _ when keys["size"] is not null => Constant(field, "size") * 8,
            [{ User: { } type }] when keys["terminator"] is null && keys["size-eos"] is null => BitsOf(type),
            _ => null,
        };
    }

    private static Int128? Bounded(Int128? value) => value >= 0 && value <= long.MaxValue ? value : null;

    private Int128? Constant(Field field, string key)
    {
        var scope = new Scope(context, field.Owner) { HasIndex = true };
        var value = scope.Bind(context.Symbols.Fields[field].Keys[key]!);
        return value is IntegerLiteral literal ? Bounded(literal.Value) : null;
    }
}
