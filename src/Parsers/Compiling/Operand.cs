using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling;

/// <summary>
/// What the compiler knows of a value, and the code that gives it at run time. An absent value is null.
/// </summary>
internal abstract record Operand;

/// <summary>An integer, an enum or a boolean.</summary>
/// <param name="Low">Its low 64 bits, which are all of it if the range fits a long or a ulong.</param>
/// <param name="Wide">Its Int128, if they are not.</param>
internal sealed record Number(Code Low, IntegerRange Range, TypeKind Kind = TypeKind.Integer, Code? Wide = null)
    : Operand
{
    public static readonly IntegerRange Unsigned = IntegerRange.OfBits(64, isSigned: false);

    public bool IsUnsigned => Range.Min >= 0 && Range.Max <= Unsigned.Max;

    public static bool FitsWord(IntegerRange range) => range.FitsLong || (range.Min >= 0 && range.Max <= Unsigned.Max);

    public static Number Flag(Code truth) => new(truth, new IntegerRange(0, 1), TypeKind.Boolean);

    /// <summary>A count, a length or a position.</summary>
    public static Number Amount(Code amount) => new(amount, new IntegerRange(0, 1L << 48));
}

/// <param name="Bits">
/// The float as it was read, which is copied to its column untouched; null if it is computed.
/// </param>
internal sealed record Real(Code Value, Code? Bits = null, int Bytes = 8) : Operand;

/// <summary>Bytes in pinned memory; text if it has an encoding.</summary>
internal sealed record ByteOperand(Code Address, Code Length, TextEncoding? Encoding = null, bool IsCheckedUtf8 = false)
    : Operand
{
    /// <summary>
    /// For up to eight bytes that end at their first NUL: their whole field, as a little-endian word.
    /// </summary>
    public Code? Word { get; init; }

    public TypeKind Kind => Encoding is null ? TypeKind.Bytes : TypeKind.Text;
}

/// <summary>
/// An array. No items are kept: <paramref name="At"/> and <paramref name="ForEach"/> read them again.
/// </summary>
/// <param name="At">Takes an index that is known to be in range.</param>
internal sealed record Items(Code Count, Func<Code, Operand?> At, Action<Action<Operand?, Code>> ForEach) : Operand;

/// <summary>
/// One of several values, as a switch or an <c>if</c> turned out. Each is valid only where the tag is its index.
/// </summary>
internal sealed record Choice(Code Tag, IReadOnlyList<Operand?> Options) : Operand;

/// <summary>A node of the header: an object of the interpreter's tree.</summary>
/// <param name="Level">How many containers below the top it is, if it is one of those around the records.</param>
internal sealed record HeaderNode(Code Node, int? Level = null) : Operand;

internal sealed record StreamOperand(Cursor Stream) : Operand;

/// <summary>One reading of a user type, inlined: its fields are operands.</summary>
internal sealed record Frame(UserType Type, Cursor Stream, Operand? Parent, Code Start, int Depth) : Operand
{
    public Operand? Root { get; set; }

    /// <summary>1 for little-endian and 0 for big, where the data chooses.</summary>
    public Code? IsLittleEndian { get; set; }

    public Dictionary<Field, Operand?> Values { get; } = [];

    /// <summary>The address after each sequence field.</summary>
    public Dictionary<Field, Code> Ends { get; } = [];

    /// <summary>
    /// For expressions of instances that ask where a stream stands: whether they have been evaluated, and to what.
    /// </summary>
    public Dictionary<Expr, (Variable IsKnown, Variable Value)> Memos { get; } =
        new(ReferenceEqualityComparer.Instance);

    public bool Equals(Frame? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => System.Runtime.CompilerServices.RuntimeHelpers.GetHashCode(this);
}
