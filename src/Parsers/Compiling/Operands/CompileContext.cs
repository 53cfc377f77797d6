using System.Runtime.CompilerServices;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>
/// All that depends on where in the layout the compiler is. It never changes: each step hands a copy down to the next.
/// </summary>
/// <param name="Field">The field being compiled, which a refusal names.</param>
/// <param name="Self">The node that expressions are written in.</param>
/// <param name="OnReject">Where a record goes that is bad beyond what <c>-lenient</c> forgives.</param>
internal sealed record CompileContext(Field Field, Operand Self, JumpTarget OnReject)
{
    /// <summary>What <c>_</c> means.</summary>
    public Operand? Item { get; init; }

    /// <summary>What <c>_index</c> means.</summary>
    public IntegerOperand? Index { get; init; }

    /// <summary>Where bad data goes. A lenient instance then becomes absent; elsewhere it is a reject.</summary>
    public JumpTarget OnFailure { get; init; } = OnReject;

    /// <summary>Where a use of an absent value goes. An instance that a target asks for then becomes absent.</summary>
    public JumpTarget OnAbsence { get; init; } = OnReject;

    /// <summary>Whether these bytes have had their <c>contents</c> and checksums checked already.</summary>
    public bool IsVerified { get; init; }

    /// <summary>Null if the layout has no state.</summary>
    public CompiledState? State { get; init; }

    /// <summary>Set while an item of a repeat is read again.</summary>
    public Rereading? Rereading { get; init; }

    /// <summary>The forks being read, newest last. While one is, <c>_io.pos</c> is where it stands.</summary>
    public IReadOnlyList<CompiledStream> Forks { get; init; } = [];

    /// <summary>The types being inlined. Meeting one of them again would never end.</summary>
    public IReadOnlyList<UserType> OpenTypes { get; init; } = [];

    /// <summary>The instances being inlined, likewise.</summary>
    public IReadOnlyList<NodeField> OpenInstances { get; init; } = [];

    /// <summary>The context for a node's own expressions, with no <c>_</c> or <c>_index</c>.</summary>
    public CompileContext In(RecordNode node) => this with { Self = node, Item = null, Index = null };

    public CompileContext In(RecordNode node, Field field) => In(node) with { Field = field };

    public CompileContext WithFork(CompiledStream fork) => this with { Forks = [.. Forks, fork] };

    /// <param name="what">What the field does, as the rest of a sentence that starts with its name.</param>
    public NotCompilableException Refuse(string what) => new(Field, what);

    /// <summary>Inlining can multiply code without bound, so each step that recurses calls this.</summary>
    public void RefuseIfTooLarge(ILWriter il)
    {
        if (il.IsTooLarge || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Refuse("makes the record's code too large");
        }
    }
}

/// <summary>A field of one particular node.</summary>
internal sealed record NodeField(RecordNode Node, Field Field);
