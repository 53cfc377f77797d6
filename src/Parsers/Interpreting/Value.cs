using Ingest.Parsers.Model;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Interpreting;

/// <summary>
/// A raw value, as expressions see it. An absent field is null. Bytes may be borrowed from the input's buffer.
/// </summary>
internal abstract class Value;

internal sealed class IntegerValue(Int128 number) : Value
{
    public Int128 Number { get; } = number;
}

internal sealed class EnumValue(EnumType type, Int128 number) : Value
{
    public EnumType Type { get; } = type;

    public Int128 Number { get; } = number;

    public string? Label => Type.Labels.GetValueOrDefault(Number);
}

internal sealed class FloatValue(double number, bool isSingle = false) : Value
{
    public double Number { get; } = number;

    /// <summary>Read as <c>f4</c>, so it prints with that precision.</summary>
    public bool IsSingle { get; } = isSingle;
}

internal sealed class BooleanValue : Value
{
    private static readonly BooleanValue True = new();
    private static readonly BooleanValue False = new();

    private BooleanValue() { }

    public bool IsTrue => this == True;

    public int Number => IsTrue ? 1 : 0;

    public static BooleanValue Of(bool value) => value ? True : False;
}

internal sealed class BytesValue(ReadOnlyMemory<byte> bytes) : Value
{
    public ReadOnlyMemory<byte> Bytes { get; } = bytes;
}

/// <summary>
/// Text stays in its encoding until it is used, so that text which nothing uses cannot fail a record.
/// </summary>
internal sealed class TextValue(ReadOnlyMemory<byte> bytes, TextEncoding encoding) : Value
{
    public TextValue(string text)
        : this(System.Text.Encoding.UTF8.GetBytes(text), TextEncoding.Utf8) { }

    public ReadOnlyMemory<byte> Bytes { get; } = bytes;

    public TextEncoding Encoding { get; } = encoding;
}

internal sealed class ArrayValue(List<Value?> items) : Value
{
    private readonly List<ByteRange> _ranges = [];

    public ArrayValue()
        : this([]) { }

    public ItemList<Value?> Items => new(items, Dropped, static item => item.Value);

    /// <summary>Where each item was read; empty for a computed array.</summary>
    public ItemList<ByteRange> Ranges => new(_ranges, Dropped, static item => item.Range);

    public DroppedItems? Dropped { get; set; }

    /// <summary>Its repeat has been read to the end.</summary>
    public bool IsWhole { get; set; }

    public void Add(Value? item, ByteRange range)
    {
        items.Add(item);
        _ranges.Add(range);
    }
}

internal sealed class StreamValue(ByteStream stream) : Value
{
    public ByteStream Stream { get; } = stream;
}
