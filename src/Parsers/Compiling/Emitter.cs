using System.Reflection;
using System.Reflection.Emit;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling;

/// <summary>A place to jump to, which knows whether anything does.</summary>
internal sealed class Target(Label label)
{
    public Label Label { get; } = label;

    public bool IsUsed { get; set; }
}

/// <summary>Writes the statements of one <see cref="RecordLoop"/> as IL.</summary>
internal sealed class Emitter
{
    private const int MaxTableSpan = 256;

    private readonly DynamicMethod _method = new(
        "RunRecords",
        typeof(ReadStatus),
        [typeof(object[]), typeof(RecordCursor)],
        typeof(Emitter).Module,
        skipVisibility: true
    )
    {
        InitLocals = false,
    };
    private readonly ILGenerator _il;
    private readonly List<object> _constants = [];
    private readonly Queue<Action> _rarePaths = [];

    public Emitter() => _il = _method.GetILGenerator();

    public Code Run { get; } = new(typeof(RecordCursor), il => il.Emit(OpCodes.Ldarg_1));

    public int CodeBytes => _il.ILOffset;

    public int VariableCount { get; private set; }

    public Code Object(object value)
    {
        var index = _constants.FindIndex(known => ReferenceEquals(known, value));
        if (index < 0)
        {
            index = _constants.Count;
            _constants.Add(value);
        }

        return new Code(value.GetType(), il =>
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4, index);
            il.Emit(OpCodes.Ldelem_Ref);
        });
    }

    /// <summary>The address of a copy of the bytes, which lives as long as the runner.</summary>
    public Code Pin(ReadOnlySpan<byte> bytes)
    {
        var copy = GC.AllocateArray<byte>(bytes.Length + 1, pinned: true);
        bytes.CopyTo(copy);
        _constants.Add(copy);
        return System.Runtime.InteropServices.Marshal.UnsafeAddrOfPinnedArrayElement(copy, 0);
    }

    public Variable Declare(Type? type = null)
    {
        VariableCount++;
        return new Variable(_il.DeclareLocal(type ?? typeof(long)));
    }

    public Variable Declare(Code initial)
    {
        var variable = Declare(initial.Type);
        Set(variable, initial);
        return variable;
    }

    /// <summary>Runs the code here, and gives its result for later use.</summary>
    public Code Hold(Code code) => code.Constant is null ? Declare(code) : code;

    public void Set(Variable variable, Code value)
    {
        value.Emit(_il);
        _il.Emit(OpCodes.Stloc, variable.Local);
    }

    public void Set(Code owner, FieldInfo field, Code value)
    {
        owner.Emit(_il);
        value.EmitAs(field.FieldType, _il);
        _il.Emit(OpCodes.Stfld, field);
    }

    /// <summary>Stores the low bytes of a value at an address, in network order.</summary>
    public void Store(Code address, int bytes, Code value)
    {
        var (narrow, store) = bytes switch
        {
            1 => (OpCodes.Conv_U1, OpCodes.Stind_I1),
            2 => (OpCodes.Conv_U2, OpCodes.Stind_I2),
            4 => (OpCodes.Conv_U4, OpCodes.Stind_I4),
            _ => (OpCodes.Conv_U8, OpCodes.Stind_I8),
        };
        address.Then(OpCodes.Conv_U, typeof(nint)).Emit(_il);
        value.Then(narrow, typeof(void)).Swapped(bytes).Emit(_il);
        _il.Emit(store);
    }

    /// <summary>Runs a call that returns nothing.</summary>
    public void Do(Code call) => call.Emit(_il);

    public Target NewTarget() => new(_il.DefineLabel());

    public void Mark(Target target) => _il.MarkLabel(target.Label);

    public void Jump(Target target)
    {
        target.IsUsed = true;
        _il.Emit(OpCodes.Br, target.Label);
    }

    public void JumpIf(Code condition, Target target)
    {
        target.IsUsed = true;
        condition.EmitJump(target.Label, _il);
    }

    /// <summary>Code that seldom runs, placed after the rest. It must end in a jump.</summary>
    public Target Rarely(Action body)
    {
        var target = NewTarget();
        _rarePaths.Enqueue(() =>
        {
            Mark(target);
            body();
        });
        return target;
    }

    /// <summary>
    /// Jumps to the target for a value, by table where the values are close together and by halving where not.
    /// </summary>
    public void Dispatch(Code value, IReadOnlyList<(long Value, Target Target)> sortedCases, Target otherwise)
    {
        if (sortedCases.Count <= 3)
        {
            foreach (var option in sortedCases)
            {
                JumpIf(value.Is(option.Value), option.Target);
            }
        }
        else if ((Int128)sortedCases[^1].Value - sortedCases[0].Value is var span && span < MaxTableSpan)
        {
            var table = Enumerable.Repeat(otherwise.Label, (int)span + 1).ToArray();
            foreach (var option in sortedCases)
            {
                table[option.Value - sortedCases[0].Value] = option.Target.Label;
            }

            JumpIf((value - sortedCases[0].Value).Compare(OpCodes.Cgt_Un, (long)span), otherwise);
            (value - sortedCases[0].Value).EmitAs(typeof(int), _il);
            _il.Emit(OpCodes.Switch, table);
        }
        else
        {
            var (half, upper) = (sortedCases.Count / 2, NewTarget());
            JumpIf(value >= sortedCases[half].Value, upper);
            Dispatch(value, [.. sortedCases.Take(half)], otherwise);
            Mark(upper);
            Dispatch(value, [.. sortedCases.Skip(half)], otherwise);
            return;
        }

        Jump(otherwise);
    }

    public RecordLoop Finish(Code status)
    {
        status.EmitAs(typeof(ReadStatus), _il);
        _il.Emit(OpCodes.Ret);
        while (_rarePaths.TryDequeue(out var path))
        {
            path();
        }

        return _method.CreateDelegate<RecordLoop>(_constants.ToArray());
    }
}
