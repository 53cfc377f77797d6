using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Model;

internal enum FieldKind
{
    Parameter,
    Sequence,

    /// <summary>An instance that is read from a stream on first use.</summary>
    ReadInstance,

    /// <summary>An instance that is computed on first use.</summary>
    ValueInstance,
}

internal enum Repeat
{
    None,
    ToEnd,
    Count,
    Until,
}

/// <summary>A <c>-column</c> or <c>-table</c> key: a new name, <c>false</c>, or (the default) neither.</summary>
internal readonly record struct Naming(string? Name, bool IsOmitted);

/// <summary>
/// One test of <c>valid</c>: a boolean in which <see cref="CurrentItem"/> is the value, and its wording ("at most 5").
/// </summary>
internal sealed record Validation(Expr Test, string Expected)
{
    /// <summary>The layout's own words for a failure, from <c>-reason</c>.</summary>
    public string? Reason { get; init; }

    /// <summary>Such a rule holds while the state is unknown, or no record after damage could set it again.</summary>
    public bool UsesState { get; init; }

    /// <summary>The layout writes its numbers in hex, so what was found is shown that way too.</summary>
    public bool IsInHex => Expected.Contains("0x", StringComparison.OrdinalIgnoreCase);
}

/// <summary>A parameter, a field of <c>seq</c> or an instance.</summary>
internal sealed class Field(UserType owner, int slot, FieldKind kind, string? id, TextRange range)
{
    public UserType Owner { get; } = owner;

    public int Slot { get; } = slot;

    public FieldKind Kind { get; } = kind;

    /// <summary>Null for an unnamed field of <c>seq</c>.</summary>
    public string? Id { get; } = id;

    /// <summary>Where its name is written.</summary>
    public TextRange Range { get; } = range;

    public SourcePosition Position => Range.Start;

    /// <summary>The user's keys that start with '-', so that one with no effect can be pointed out.</summary>
    public IReadOnlyList<WrittenKey> WrittenKeys { get; set; } = [];

    public string? Doc { get; set; }

    /// <summary>What an expression sees: an array if the field repeats.</summary>
    public DataType Type { get; set; } = DataType.Any;

    /// <summary>How one item is read; null for parameters and value instances.</summary>
    public Reading? Reading { get; set; }

    /// <summary>The expression of a value instance. Its <c>enum</c> key shows as an <see cref="EnumCast"/>.</summary>
    public Expr? Value { get; set; }

    public Expr? If { get; set; }

    public Repeat Repeat { get; set; }

    /// <summary>The count or the end condition, as <see cref="Repeat"/> says.</summary>
    public Expr? RepeatExpr { get; set; }

    public Expr? Pos { get; set; }

    public Expr? Io { get; set; }

    /// <summary>The <c>contents</c> key. <see cref="Reading"/> is then that many bytes.</summary>
    public byte[]? Contents { get; set; }

    /// <summary>Checked for each item.</summary>
    public IReadOnlyList<Validation> Validations { get; set; } = [];

    /// <summary>The <c>-usual</c> key. A record that breaks these tests loads if what follows it is good.</summary>
    public IReadOnlyList<Validation> Usual { get; set; } = [];

    /// <summary>The <c>-end-mark</c> key: bytes that may follow a run of records, and are no damage.</summary>
    public byte[]? EndMark { get; set; }

    /// <summary>On an unrepeated integer, bit field or bytes (big-endian, or hex digits if text).</summary>
    public ChecksumRule? Checksum { get; set; }

    /// <summary>The earlier fields whose checksums end with this one, and so are verified once it is read.</summary>
    public IReadOnlyList<Field> AwaitingChecksums { get; set; } = [];

    public Conversion Conversion { get; set; } = Conversion.None;

    public Naming Column { get; set; }

    public Naming Table { get; set; }

    /// <summary>The <c>-concat</c> key: a bytes or text field of this field's repeated type.</summary>
    public Field? Concat { get; set; }

    /// <summary>The <c>-records</c> key.</summary>
    public bool? IsRecordStream { get; set; }

    /// <summary>The <c>-spans-blocks</c> key.</summary>
    public bool SpansBlocks { get; set; }

    /// <summary>The <c>-payload</c> key.</summary>
    public PayloadOffer? Payload { get; set; }

    /// <summary>Whether this is an instance that linking has added, to read a payload with another layout.</summary>
    public bool ReadsPayload => Io is Call { Method: Method.ToStream };

    public bool IsSecret { get; set; }

    /// <summary>Its expressions, or the types that it reads, use or change its file's state.</summary>
    public bool UsesState { get; set; }

    /// <summary>
    /// For an instance that uses state: the <see cref="StateMoment"/> of its node at which it sees it.
    /// </summary>
    public int SeesStateAt { get; set; } = StateMoment.AfterSet;

    /// <summary>Some state takes its first value just before this field is read.</summary>
    public bool StartsState { get; set; }

    /// <summary>
    /// An integer parameter's declared type. It is not kept as an <see cref="IntegerRange"/>, because code that uses a
    /// class with <see cref="Int128"/> fields cannot be compiled ahead of time.
    /// </summary>
    public (int Bits, bool IsSigned) Width { get; set; } = (64, true);

    public IntegerRange Bounds => IntegerRange.OfBits(Width.Bits, Width.IsSigned);

    /// <summary>It is not written in the layout, but stands for a whole input or for a bare run of records.</summary>
    public bool IsStandIn => Slot < 0;

    public bool IsInstance => Kind is FieldKind.ReadInstance or FieldKind.ValueInstance;

    public string Name => Id ?? $"_unnamed{Slot}";

    public override string ToString() => $"{Owner.Name}.{Name}";
}
