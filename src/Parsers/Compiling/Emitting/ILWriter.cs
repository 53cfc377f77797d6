using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Emitting;

/// <summary>Writes the statements of one <see cref="RecordLoop"/> as IL.</summary>
internal sealed class ILWriter
{
    /// <summary>Beyond these the JIT takes longer than most loads, or refuses the method.</summary>
    private const int MaxCodeBytes = 1 << 20;
    private const int MaxVariables = 30_000;

    private const int MaxComparedCases = 3;
    private const int MaxJumpTableLength = 256;

    private readonly DynamicMethod _method;
    private readonly Instructions _il;
    private readonly SharedMethods? _shared;
    private readonly List<object> _constants = [];
    private readonly List<long> _ownNumbers = [];
    private readonly Queue<Action> _rarePaths = [];
    private int _variableCount;

    /// <param name="shared">The methods whose machine code this one may share.</param>
    public ILWriter(SharedMethods? shared = null)
    {
        Type[] parameters = [typeof(object[]), typeof(RecordCursor)];
        var module = typeof(ILWriter).Module;
        _method = new DynamicMethod("ReadRecords", typeof(ReadStatus), parameters, module, skipVisibility: true);
        _method.InitLocals = false;
        _il = new Instructions(_method.GetILGenerator(), keepsTranscript: shared is not null);
        _shared = shared;
        if (shared is not null)
        {
            // The first constant is to be the array of these numbers, once all are known.
            _constants.Add(_ownNumbers);
        }
    }

    /// <summary>The <see cref="RecordCursor"/> that the method is called with.</summary>
    public Code Cursor { get; } = new(typeof(RecordCursor), il => il.Emit(OpCodes.Ldarg_1));

    public bool IsTooLarge => _il.ByteCount > MaxCodeBytes || _variableCount > MaxVariables;

    /// <summary>
    /// The JIT does not optimise a method past 60,000 bytes, 2,000 variables, 8,000 uses of them or 2,000 blocks, and
    /// such code is several times slower. This leaves a margin for the rare paths that are yet to be emitted.
    /// </summary>
    public bool WillBeOptimised =>
        _il is { ByteCount: < 54_000, VariableUseCount: < 7_200, BlockCount: < 1_800 } && _variableCount < 1_800;

    public Code CursorField(string name) => Cursor.Field(InternalMembers.Field<RecordCursor>(name));

    public void SetCursorField(string name, Code value) =>
        Set(Cursor, InternalMembers.Field<RecordCursor>(name), value);

    /// <summary>An object that exists now, for the method to use when it runs.</summary>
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

    /// <summary>A constant that is kept out of the IL where methods that differ only in it can then share.</summary>
    public Code OwnNumber(long value)
    {
        if (_shared is null)
        {
            return value;
        }

        var index = _ownNumbers.Count;
        _ownNumbers.Add(value);
        var numbers = Object(_ownNumbers);
        return new Code(typeof(long), il =>
        {
            numbers.Emit(il);
            il.Emit(OpCodes.Ldc_I4, index);
            il.Emit(OpCodes.Ldelem_I8);
        });
    }

    /// <summary>Calls an object's own override of a virtual method, so that the JIT can inline it.</summary>
    public Code CallOverride(object owner, string methodName, params Code[] arguments)
    {
        var method = owner.GetType().GetMethods().First(found => found.Name == methodName && found.IsVirtual);
        return Code.Call(method, [Object(owner), .. arguments]);
    }

    /// <summary>The address of a copy of the bytes, which lives as long as the method.</summary>
    public Code Pin(ReadOnlySpan<byte> bytes)
    {
        var copy = GC.AllocateArray<byte>(bytes.Length + 1, pinned: true);
        bytes.CopyTo(copy);
        _constants.Add(copy);
        return Marshal.UnsafeAddrOfPinnedArrayElement(copy, 0);
    }

    /// <param name="type">A long, unless another is given.</param>
    public Variable Declare(Type? type = null)
    {
        _variableCount++;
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

    /// <summary>Stores the low 1, 2, 4 or 8 bytes of a value at an address.</summary>
    public void StoreBigEndian(Code address, int bytes, Code value)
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

    public JumpTarget NewTarget() => new(_il.DefineLabel());

    public void Mark(JumpTarget target) => _il.MarkLabel(target.Label);

    public void Jump(JumpTarget target)
    {
        target.IsUsed = true;
        _il.Emit(OpCodes.Br, target.Label);
    }

    public void JumpIf(Code condition, JumpTarget target)
    {
        target.IsUsed = true;
        condition.EmitJump(target.Label, _il);
    }

    /// <summary>Code that seldom runs, placed after the rest. It must end in a jump.</summary>
    public JumpTarget RarePath(Action body)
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
    /// Jumps to the target for a value: by a jump table where the values are close together, else by binary search.
    /// </summary>
    public void Dispatch(Code value, DispatchCase[] sortedCases, JumpTarget otherwise)
    {
        if (sortedCases.Length <= MaxComparedCases)
        {
            foreach (var option in sortedCases)
            {
                JumpIf(value.Is(option.Value), option.Target);
            }

            Jump(otherwise);
            return;
        }

        var spread = unchecked((ulong)(sortedCases[^1].Value - sortedCases[0].Value));
        if (spread < MaxJumpTableLength)
        {
            DispatchByJumpTable(value, sortedCases, otherwise);
            return;
        }

        var half = sortedCases.Length / 2;
        var upperHalf = NewTarget();
        JumpIf(value >= sortedCases[half].Value, upperHalf);
        Dispatch(value, sortedCases[..half], otherwise);
        Mark(upperHalf);
        Dispatch(value, sortedCases[half..], otherwise);
    }

    /// <summary>Ends the method by returning a status.</summary>
    public RecordLoop Finish(Code status)
    {
        status.EmitAs(typeof(ReadStatus), _il);
        _il.Emit(OpCodes.Ret);
        while (_rarePaths.TryDequeue(out var emitPath))
        {
            emitPath();
        }

        if (_shared is null)
        {
            return _method.CreateDelegate<RecordLoop>(_constants.ToArray());
        }

        _constants[0] = _ownNumbers.ToArray();
        return _shared.Share(_method, _il).CreateDelegate<RecordLoop>(_constants.ToArray());
    }

    private void DispatchByJumpTable(Code value, DispatchCase[] sortedCases, JumpTarget otherwise)
    {
        var least = sortedCases[0].Value;
        var lastIndex = sortedCases[^1].Value - least;
        var labels = new Label[lastIndex + 1];
        Array.Fill(labels, otherwise.Label);
        foreach (var option in sortedCases)
        {
            labels[option.Value - least] = option.Target.Label;
        }

        var index = value - least;
        JumpIf(index.IsAboveUnsigned(lastIndex), otherwise);
        index.EmitAs(typeof(int), _il);
        _il.Emit(OpCodes.Switch, labels);
        Jump(otherwise);
    }
}
