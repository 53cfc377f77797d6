using System.Runtime.CompilerServices;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>
/// One reading of a user type within the record. No object is made for it at run time: its fields are operands.
/// </summary>
/// <param name="Start">The address of its first byte.</param>
internal sealed record RecordNode(UserType Type, CompiledStream Stream, Operand? Parent, Code Start, int Depth)
    : Operand
{
    public Operand? Root { get; set; }

    /// <summary>1 for little-endian and 0 for big, where the data chooses.</summary>
    public Code? IsLittleEndian { get; set; }

    /// <summary>The parameters, and the sequence fields that have been read.</summary>
    public Dictionary<Field, Operand?> Values { get; } = [];

    /// <summary>The address after each sequence field.</summary>
    public Dictionary<Field, Code> Ends { get; } = [];

    /// <summary>The state that its instances see, by <see cref="StateMoment"/>.</summary>
    public Dictionary<int, CompiledState> StateMoments { get; } = [];

    /// <summary>For the expressions of its instances that ask where a stream stands.</summary>
    public Dictionary<Expr, FirstResult> FirstResults { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>The number, if this is one of the built-in variable-length integers.</summary>
    public Operand? VarIntValue => Type.Intrinsic == Intrinsic.None ? null : Values[Type.Find(VarInt.ValueField)!];

    public bool Equals(RecordNode? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);
}

/// <summary>The variables that say whether an expression has been evaluated yet, and to what Int128.</summary>
internal sealed record FirstResult(Variable IsKnown, Variable Value);
