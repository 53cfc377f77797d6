using System.Buffers.Binary;
using System.Reflection;
using System.Reflection.Emit;

namespace Ingest.Parsers.Compiling;

/// <summary>
/// IL that leaves one value on the stack and never jumps. It runs wherever it is used, so what it reads must not have
/// changed by then; <see cref="Emitter.Hold"/> runs it once. Integers, truth values and addresses are all <c>long</c>.
/// </summary>
internal class Code(Type type, Action<ILGenerator> emit)
{
    public Type Type { get; } = type;

    /// <summary>The value, if it is known now.</summary>
    public long? Constant { get; private init; }

    public static implicit operator Code(long value) =>
        new(typeof(long), il => il.Emit(OpCodes.Ldc_I8, value)) { Constant = value };

    public static Code operator +(Code left, Code right) =>
        right.Constant == 0 ? left : left.Constant + right.Constant ?? left.Apply(OpCodes.Add, right);

    public static Code operator -(Code left, Code right) =>
        right.Constant == 0 ? left : left.Constant - right.Constant ?? left.Apply(OpCodes.Sub, right);

    public static Code operator *(Code left, Code right) =>
        right.Constant == 1 ? left : left.Constant * right.Constant ?? left.Apply(OpCodes.Mul, right);

    public static Code operator &(Code left, Code right) => left.Apply(OpCodes.And, right);

    public static Code operator |(Code left, Code right) => left.Apply(OpCodes.Or, right);

    public static Code operator ^(Code left, Code right) => left.Apply(OpCodes.Xor, right);

    public static Code operator <(Code left, Code right) => left.Compare(OpCodes.Clt, right);

    public static Code operator >(Code left, Code right) => left.Compare(OpCodes.Cgt, right);

    public static Code operator <=(Code left, Code right) => !(left > right);

    public static Code operator >=(Code left, Code right) => !(left < right);

    public static Code operator !(Code truth) =>
        truth is Truth test ? new Truth(test.Flag, !test.IsNegated) : truth.Is(0);

    public static Code Real(double value) => new(typeof(double), il => il.Emit(OpCodes.Ldc_R8, value));

    /// <summary>
    /// A call with no effects that matter, or one that is held at once. Longs are narrowed and widened to fit.
    /// </summary>
    public static Code Call(MethodInfo method, params Code[] arguments)
    {
        Type[] types =
        [
            .. method.IsStatic ? [] : new[] { typeof(object) },
            .. method.GetParameters().Select(parameter => parameter.ParameterType),
        ];
        return Widened(method.ReturnType, il =>
        {
            foreach (var (argument, type) in arguments.Zip(types))
            {
                argument.EmitAs(type, il);
            }

            il.Emit(OpCodes.Call, method);
        });
    }

    public static Code Call(Delegate method, params Code[] arguments) => Call(method.Method, arguments);

    public void Emit(ILGenerator il) => emit(il);

    public void EmitAs(Type target, ILGenerator il)
    {
        emit(il);
        if (Type == typeof(long) && target != typeof(long) && target != typeof(ulong))
        {
            il.Emit(target == typeof(nint) ? OpCodes.Conv_I : OpCodes.Conv_I4);
        }
    }

    /// <summary>Jumps if the value is not zero.</summary>
    public virtual void EmitJump(Label target, ILGenerator il)
    {
        emit(il);
        il.Emit(OpCodes.Brtrue, target);
    }

    public Code Is(Code other) => Compare(OpCodes.Ceq, other);

    public Code IsNotNull() => Compare(OpCodes.Cgt_Un, new Code(typeof(object), il => il.Emit(OpCodes.Ldnull)));

    public Code Compare(OpCode comparison, Code other) => new Truth(Apply(comparison, other), isNegated: false);

    public Code Apply(OpCode operation, Code right) => new(Type, il =>
        {
            emit(il);
            right.Emit(il);
            il.Emit(operation);
        });

    public Code Shift(OpCode direction, Code count) =>
        count.Constant == 0 ? this : Apply(direction, count.Then(OpCodes.Conv_I4, typeof(int)));

    public Code Then(OpCode operation, Type result) => new(result, il =>
        {
            emit(il);
            il.Emit(operation);
        });

    public Code Field(FieldInfo field) => Widened(field.FieldType, il =>
        {
            emit(il);
            il.Emit(OpCodes.Ldfld, field);
        });

    /// <summary>The unsigned number in the 1 to 8 bytes at this address.</summary>
    public Code Load(int bytes, bool isBigEndian)
    {
        if (bytes is not (1 or 2 or 4 or 8))
        {
            var head = bytes > 4 ? 4 : 2;
            var (first, rest) = (Load(head, isBigEndian), (this + head).Load(bytes - head, isBigEndian));
            return isBigEndian
                ? first.Shift(OpCodes.Shl, 8 * (bytes - head)) | rest
                : first | rest.Shift(OpCodes.Shl, 8 * head);
        }

        var load = bytes switch
        {
            1 => OpCodes.Ldind_U1,
            2 => OpCodes.Ldind_U2,
            4 => OpCodes.Ldind_U4,
            _ => OpCodes.Ldind_I8,
        };
        var raw = Then(OpCodes.Conv_U, typeof(nint)).Then(load, typeof(void));
        return (isBigEndian ? raw.Swapped(bytes) : raw).Then(OpCodes.Conv_U8, typeof(long));
    }

    /// <summary>Reverses the bytes of a value that is already that wide.</summary>
    public Code Swapped(int bytes) => bytes == 1 ? this : new(Type, il =>
            {
                emit(il);
                var width = bytes switch
                {
                    2 => typeof(ushort),
                    4 => typeof(uint),
                    _ => typeof(ulong),
                };
                il.Emit(
                    OpCodes.Call,
                    typeof(BinaryPrimitives).GetMethod(nameof(BinaryPrimitives.ReverseEndianness), [width])!
                );
            });

    private static Code Widened(Type type, Action<ILGenerator> emit)
    {
        var code = new Code(type == typeof(ulong) ? typeof(long) : type, emit);
        return type == typeof(bool) ? new Truth(code, isNegated: false)
            : type == typeof(int) || type == typeof(nint) || type.IsEnum ? code.Then(OpCodes.Conv_I8, typeof(long))
            : code;
    }

    /// <summary>A comparison, kept apart so that a jump on it needs no detour through a long.</summary>
    private sealed class Truth(Code flag, bool isNegated) : Code(typeof(long), il =>
        {
            flag.Emit(il);
            if (isNegated)
            {
                il.Emit(OpCodes.Ldc_I4_0);
                il.Emit(OpCodes.Ceq);
            }

            il.Emit(OpCodes.Conv_U8);
        })
    {
        public Code Flag => flag;

        public bool IsNegated => isNegated;

        public override void EmitJump(Label target, ILGenerator il)
        {
            flag.Emit(il);
            il.Emit(isNegated ? OpCodes.Brfalse : OpCodes.Brtrue, target);
        }
    }
}

internal sealed class Variable(LocalBuilder local) : Code(local.LocalType, il => il.Emit(OpCodes.Ldloc, local))
{
    public LocalBuilder Local { get; } = local;

    /// <summary>For an <c>out</c> argument.</summary>
    public Code Address => new(typeof(void), il => il.Emit(OpCodes.Ldloca, Local));
}
