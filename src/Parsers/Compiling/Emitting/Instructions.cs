using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;

namespace Ingest.Parsers.Compiling.Emitting;

/// <summary>The IL of one method. It can keep a transcript, to find methods with the same IL.</summary>
internal sealed class Instructions(ILGenerator il, bool keepsTranscript)
{
    /// <summary>No opcode is this large, so the entries that are not instructions cannot be taken for one.</summary>
    private const long LocalEntry = 1 << 16;
    private const long LabelEntry = LocalEntry + 1;

    private readonly List<long>? _transcript = keepsTranscript ? [] : null;

    public int ByteCount => il.ILOffset;

    public int VariableUseCount { get; private set; }

    /// <summary>About the count of basic blocks: one after each jump, and one at each label.</summary>
    public int BlockCount { get; private set; }

    /// <summary>It is equal for two methods only if their IL is. It is text only so that it can be a key.</summary>
    public string Transcript => new(MemoryMarshal.Cast<long, char>(CollectionsMarshal.AsSpan(_transcript)));

    public LocalBuilder DeclareLocal(Type type)
    {
        Note(LocalEntry, type.TypeHandle.Value);
        return il.DeclareLocal(type);
    }

    public Label DefineLabel() => il.DefineLabel();

    public void MarkLabel(Label label)
    {
        BlockCount++;
        Note(LabelEntry, label.Id);
        il.MarkLabel(label);
    }

    public void Emit(OpCode code)
    {
        _transcript?.Add(code.Value);
        il.Emit(code);
    }

    public void Emit(OpCode code, int number)
    {
        Note(code.Value, number);
        il.Emit(code, number);
    }

    public void Emit(OpCode code, long number)
    {
        Note(code.Value, number);
        il.Emit(code, number);
    }

    public void Emit(OpCode code, double number)
    {
        Note(code.Value, BitConverter.DoubleToInt64Bits(number));
        il.Emit(code, number);
    }

    public void Emit(OpCode code, LocalBuilder local)
    {
        VariableUseCount++;
        Note(code.Value, local.LocalIndex);
        il.Emit(code, local);
    }

    public void Emit(OpCode code, Label label)
    {
        BlockCount += code == OpCodes.Br ? 0 : 1;
        Note(code.Value, label.Id);
        il.Emit(code, label);
    }

    public void Emit(OpCode code, Label[] labels)
    {
        Note(code.Value, labels.Length);
        foreach (var label in labels)
        {
            _transcript?.Add(label.Id);
        }

        il.Emit(code, labels);
    }

    public void Emit(OpCode code, FieldInfo field)
    {
        NoteMember(code, field, field.FieldHandle.Value);
        il.Emit(code, field);
    }

    public void Emit(OpCode code, MethodInfo method)
    {
        NoteMember(code, method, method.MethodHandle.Value);
        il.Emit(code, method);
    }

    /// <summary>The members of a generic type may have one handle for all its arguments.</summary>
    private void NoteMember(OpCode code, MemberInfo member, nint handle)
    {
        Note(code.Value, handle);
        _transcript?.Add(member.DeclaringType!.TypeHandle.Value);
    }

    private void Note(long entry, long operand)
    {
        _transcript?.Add(entry);
        _transcript?.Add(operand);
    }
}
