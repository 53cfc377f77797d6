using Ingest.Parsers.Primitives;
using Ingest.Parsers.Processes;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Model;

/// <summary>How one item of a field is read from a stream.</summary>
internal abstract record Reading;

/// <summary>A null byte order is the one that the data chose (<see cref="UserType.EndianSwitch"/>).</summary>
internal sealed record IntegerReading(int Bytes, bool IsSigned, Endian? Endian, EnumType? Enum = null) : Reading;

internal sealed record FloatReading(int Bytes, Endian? Endian) : Reading;

/// <summary>1 to 64 bits. A single bit with no enum is a boolean.</summary>
internal sealed record BitsReading(int Bits, Endian Order, EnumType? Enum = null) : Reading
{
    public bool IsBoolean => Bits == 1 && Enum is null;
}

internal sealed record BytesReading(Window Window) : Reading;

internal sealed record TextReading(Window Window, TextEncoding Encoding) : Reading;

/// <summary>
/// With no window the type reads from its parent's stream. <see cref="Parent"/> is the <c>parent</c> key's expression.
/// </summary>
internal sealed record UserReading(
    UserType Type,
    IReadOnlyList<Expr> Arguments,
    Window? Window,
    Expr? Parent = null,
    bool HasNoParent = false
) : Reading;

/// <summary>A null <see cref="Case"/> matches anything, and comes last.</summary>
internal sealed record SwitchCase(Expr? Case, Reading Reading);

/// <summary>
/// A sized switch without a default case is given one that reads the bytes. Cases that take their bytes from the
/// field's own keys share one <see cref="Window"/> object. With no match the value is absent.
/// </summary>
internal sealed record SwitchReading(Expr On, IReadOnlyList<SwitchCase> Cases) : Reading;

internal sealed record ProcessCall(ByteProcess Process, IReadOnlyList<Expr> Arguments);

/// <summary>
/// Which bytes a field takes, and what is done to them: cut by size or terminator, strip, then process.
/// </summary>
internal sealed class Window
{
    public Expr? Size { get; init; }

    public bool SizeToEnd { get; init; }

    /// <summary>One byte, or one code unit of a wide encoding, which matches only on unit boundaries.</summary>
    public byte[]? Terminator { get; init; }

    public bool IncludesTerminator { get; init; }

    public bool ConsumesTerminator { get; init; } = true;

    /// <summary>The <c>eos-error</c> key.</summary>
    public bool RequiresTerminator { get; init; } = true;

    public byte? PadRight { get; init; }

    public ProcessCall? Process { get; init; }

    /// <summary>The <c>-pad: zero</c> key: the type that reads the content finds zeros after its end.</summary>
    public bool IsZeroPadded { get; init; }

    public bool IsSized => Size is not null || SizeToEnd;
}
