using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Targets;

/// <summary>
/// All that a target can ask of the compiler: to take operands apart, and to fail a record. A context never changes.
/// </summary>
/// <remarks>
/// Members emit code at the point where they are called. An operand that is made within a callback is valid only there.
/// </remarks>
internal interface IEmitContext
{
    /// <summary>
    /// For the target's own statements. The compiler does not see a target's jumps, so none of them may skip a call
    /// of <see cref="GetField"/> or <see cref="OrAbsent"/>: later code may rely on the instances that they compute.
    /// </summary>
    ILWriter Il { get; }

    /// <summary>
    /// The value of a field. It is absent where the owner is absent or of another type, and where the field is an
    /// instance that rests on an absent value.
    /// </summary>
    /// <param name="isLenient">Makes an instance that fails absent too, so that the record does not fail.</param>
    Operand? GetField(Operand? owner, Field field, bool isLenient);

    /// <summary>
    /// Emits code for where an instance has a value. Unlike after <see cref="GetField"/>, that code need not compute
    /// again the other instances that this one rests on.
    /// </summary>
    void WhenPresent(Operand? owner, Field instance, Action<Operand> arm);

    /// <summary>Emits an arm for each value that an operand may be. No arm is given a <see cref="Choice"/>.</summary>
    void Match(Operand? operand, Action<Operand?> arm);

    /// <summary>The operand without the choices that are already made here. It emits nothing.</summary>
    Operand? Simplify(Operand? operand);

    /// <summary>Emits a loop over an array.</summary>
    void ForEach(ArrayOperand array, ItemAction body);

    /// <summary>Text as valid UTF-8, or a failure. Bytes stay as they are.</summary>
    BytesOperand ToUtf8(BytesOperand text);

    /// <summary>An empty buffer, to join bytes in.</summary>
    ScratchBuffer CreateScratch();

    /// <summary>Fails the record if a condition holds. The interpreter then reads it again, to say why.</summary>
    void FailIf(Code condition);

    /// <summary>Compiles a value. If lenient, a failure in the callback's context only makes it absent.</summary>
    Operand? OrAbsent(bool isLenient, Func<IEmitContext, Operand?> compile);

    /// <summary>The context for writing a field, which is then the one that refusals name.</summary>
    IEmitContext ForField(Field field);

    /// <summary>The exception that leaves these records to the interpreter.</summary>
    /// <param name="what">What the field does, as the rest of a sentence that starts with its name.</param>
    NotCompilableException Refuse(string what);
}
