using System.Buffers.Binary;
using System.Reflection;
using System.Reflection.Emit;

namespace Ingest.Parsers.Compiling.Emitting;

/// <summary>
/// IL that leaves one value on the stack and never jumps. It runs wherever it is used, so what it reads must not have
/// changed by then; <see cref="ILWriter.Hold"/> runs it once. Integers, truth values and addresses are all <c>long</c>.
/// </summary>
internal class Code(Type type, Action<Instructions> emit)
{
    public Type Type { get; } = type;

    /// <summary>The value, if it is known while compiling.</summary>
    public long? Constant { get; private init; }

    public static implicit operator Code(long value) =>
        new(typeof(long), il => il.Emit(OpCodes.Ldc_I8, value)) { Constant = value };

    public static Code operator +(Code left, Code right) =>
        right.Constant == 0 ? left : left.Fold(OpCodes.Add, right, left.Constant + right.Constant);

    public static Code operator -(Code left, Code right) =>
        right.Constant == 0 ? left : left.Fold(OpCodes.Sub, right, left.Constant - right.Constant);

    public static Code operator *(Code left, Code right) =>
        right.Constant == 1 ? left : left.Fold(OpCodes.Mul, right, left.Constant * right.Constant);

    public static Code operator &(Code left, Code right) => left.Apply(OpCodes.And, right);

    public static Code operator |(Code left, Code right) => left.Apply(OpCodes.Or, right);

    public static Code operator ^(Code left, Code right) => left.Apply(OpCodes.Xor, right);

    public static Code operator <(Code left, Code right) => left.Compare(OpCodes.Clt, right);

    public static Code operator >(Code left, Code right) => left.Compare(OpCodes.Cgt, right);

    public static Code operator <=(Code left, Code right) => !(left > right);

    public static Code operator >=(Code left, Code right) => !(left < right);

    public static Code operator !(Code truth) => truth is Truth test ? test.Negate() : truth.Is(0);

    public static Code Float(double value) => new(typeof(double), il => il.Emit(OpCodes.Ldc_R8, value));

    /// <summary>
    /// A call with no effects that matter, or one that is run at once. Longs are narrowed and widened to fit.
    /// </summary>
    public static Code Call(MethodInfo method, params Code[] arguments)
    {
        var types = method.GetParameters().Select(parameter => parameter.ParameterType).ToList();
        if (!method.IsStatic)
        {
            types.Insert(0, typeof(object));
        }

        return Widened(method.ReturnType, il =>
        {
            for (var index = 0; index < arguments.Length; index++)
            {
                arguments[index].EmitAs(types[index], il);
            }

            il.Emit(OpCodes.Call, method);
        });
    }

    /// <param name="method">A static method.</param>
    public static Code Call(Delegate method, params Code[] arguments) => Call(method.Method, arguments);

    public void Emit(Instructions il) => emit(il);

    public void EmitAs(Type wanted, Instructions il)
    {
        emit(il);
        if (Type == typeof(long) && wanted != typeof(long) && wanted != typeof(ulong))
        {
            il.Emit(wanted == typeof(nint) ? OpCodes.Conv_I : OpCodes.Conv_I4);
        }
    }

    /// <summary>Jumps if the value is not zero.</summary>
    public virtual void EmitJump(Label label, Instructions il)
    {
        emit(il);
        il.Emit(OpCodes.Brtrue, label);
    }

    public Code Is(Code other) => Compare(OpCodes.Ceq, other);

    public Code IsNotNull() => Compare(OpCodes.Cgt_Un, new Code(typeof(object), il => il.Emit(OpCodes.Ldnull)));

    public Code IsBelowUnsigned(Code other) => Compare(OpCodes.Clt_Un, other);

    public Code IsAboveUnsigned(Code other) => Compare(OpCodes.Cgt_Un, other);

    public Code Apply(OpCode operation, Code right)
    {
        return new Code(Type, il =>
        {
            emit(il);
            right.Emit(il);
            il.Emit(operation);
        });
    }

    public Code Shift(OpCode direction, Code count) =>
        count.Constant == 0 ? this : Apply(direction, count.Then(OpCodes.Conv_I4, typeof(int)));

    public Code Then(OpCode operation, Type result)
    {
        return new Code(result, il =>
        {
            emit(il);
            il.Emit(operation);
        });
    }

    public Code Field(FieldInfo field)
    {
        return Widened(field.FieldType, il =>
        {
            emit(il);
            il.Emit(OpCodes.Ldfld, field);
        });
    }

    /// <summary>The unsigned number in the 1 to 8 bytes at this address.</summary>
    public Code Load(int bytes, bool isBigEndian)
    {
        if (bytes is not (1 or 2 or 4 or 8))
        {
            return LoadInParts(bytes, isBigEndian);
        }

        var load = bytes switch
        {
            1 => OpCodes.Ldind_U1,
            2 => OpCodes.Ldind_U2,
            4 => OpCodes.Ldind_U4,
            _ => OpCodes.Ldind_I8,
        };
        var raw = Then(OpCodes.Conv_U, typeof(nint)).Then(load, typeof(void));
        var ordered = isBigEndian ? raw.Swapped(bytes) : raw;
        return ordered.Then(OpCodes.Conv_U8, typeof(long));
    }

    /// <summary>Reverses the bytes of a value that is already that wide.</summary>
    public Code Swapped(int bytes)
    {
        if (bytes == 1)
        {
            return this;
        }

        var width = bytes switch
        {
            2 => typeof(ushort),
            4 => typeof(uint),
            _ => typeof(ulong),
        };
        var reverse = typeof(BinaryPrimitives).GetMethod(nameof(BinaryPrimitives.ReverseEndianness), [width])!;
        return new Code(Type, il =>
        {
            emit(il);
            il.Emit(OpCodes.Call, reverse);
        });
    }

    private static Code Widened(Type type, Action<Instructions> emit)
    {
        var code = new Code(type == typeof(ulong) ? typeof(long) : type, emit);
        if (type == typeof(bool))
        {
            return new Truth(code, isNegated: false);
        }

        var isNarrow = type == typeof(int) || type == typeof(nint) || type.IsEnum;
        return isNarrow ? code.Then(OpCodes.Conv_I8, typeof(long)) : code;
    }

    private Truth Compare(OpCode comparison, Code other) => new(Apply(comparison, other), isNegated: false);

    private Code Fold(OpCode operation, Code right, long? knownResult) => knownResult ?? Apply(operation, right);

    private Code LoadInParts(int bytes, bool isBigEndian)
    {
        var headBytes = bytes > 4 ? 4 : 2;
        var tailBytes = bytes - headBytes;
        var head = Load(headBytes, isBigEndian);
        var tail = (this + headBytes).Load(tailBytes, isBigEndian);
        if (isBigEndian)
        {
            return head.Shift(OpCodes.Shl, 8 * tailBytes) | tail;
        }

        return head | tail.Shift(OpCodes.Shl, 8 * headBytes);
    }

    /// <summary>A comparison. A jump takes its 32-bit flag as it is, and only other uses widen it to a long.</summary>
    private sealed class Truth(Code flag, bool isNegated) : Code(typeof(long), il => EmitLong(flag, isNegated, il))
    {
        public Truth Negate() => new(flag, !isNegated);

        public override void EmitJump(Label label, Instructions il)
        {
            flag.Emit(il);
            il.Emit(isNegated ? OpCodes.Brfalse : OpCodes.Brtrue, label);
        }

        private static void EmitLong(Code flag, bool isNegated, Instructions il)
        {
            flag.Emit(il);
            if (isNegated)
            {
                il.Emit(OpCodes.Ldc_I4_0);
                il.Emit(OpCodes.Ceq);
            }

            il.Emit(OpCodes.Conv_U8);
        }
    }
}
