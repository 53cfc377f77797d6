using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>
/// What the compiler knows of a value, and the code that gives it at run time. An absent value is null.
/// </summary>
internal abstract record Operand;

/// <param name="Bits">The bits that were read, for a target that copies them. Null if the value is computed.</param>
internal sealed record FloatOperand(Code Value, Code? Bits = null, int Bytes = 8) : Operand;

/// <summary>Bytes in pinned memory; text if they have an encoding.</summary>
internal sealed record BytesOperand(Code Address, Code Length, TextEncoding? Encoding = null) : Operand
{
    public bool IsCheckedUtf8 { get; init; }

    /// <summary>
    /// For up to eight bytes that end at their first NUL: their whole field, as a little-endian word.
    /// </summary>
    public Code? Word { get; init; }

    public TypeKind Kind => Encoding is null ? TypeKind.Bytes : TypeKind.Text;

    public Code AsSpan() => Code.Call(ByteRuntime.Span, Address, Length);

    /// <summary>The same bytes, as text that is known to be valid.</summary>
    public BytesOperand AsCheckedUtf8() => this with { Encoding = TextEncoding.Utf8, IsCheckedUtf8 = true };
}

/// <summary>
/// An array. No items are kept: <paramref name="ItemAt"/> and <paramref name="ForEach"/> emit code that reads them
/// again, in the context of whoever asks.
/// </summary>
/// <param name="ItemAt">Takes an index that is known to be in range.</param>
internal sealed record ArrayOperand(
    Code Count,
    Func<Code, CompileContext, Operand?> ItemAt,
    Action<CompileContext, ItemAction> ForEach
) : Operand;

/// <summary>Emits the body of a loop over an array.</summary>
internal delegate void ItemAction(Operand? item, Code index);

/// <summary>
/// One of several values, as a switch or an <c>if</c> turned out. Each is valid only where the tag is its index.
/// </summary>
internal sealed record Choice(Code Tag, IReadOnlyList<Operand?> Options) : Operand
{
    /// <summary>The values that an operand may be, through any depth of choices, without the absent ones.</summary>
    public static IEnumerable<Operand> Leaves(Operand? operand) =>
        operand switch
        {
            null => [],
            Choice choice => choice.Options.SelectMany(Leaves),
            _ => [operand],
        };
}

/// <summary>A node of the header: an object of the interpreter's tree.</summary>
/// <param name="Level">How many containers below the top it is, if it is one of those around the records.</param>
internal sealed record HeaderNode(Code Node, int? Level = null) : Operand;

internal sealed record StreamOperand(CompiledStream Stream) : Operand;
