using System.Buffers.Binary;
using System.Text;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>The magics, valid values, cases and enum values of a layout, as the bytes that a file would hold.</summary>
internal sealed class LayoutConstants(IEnumerable<Field> fields)
{
    private readonly List<byte[]> _constants = [.. fields.SelectMany(ConstantsOf).Where(IsDistinctive)];

    public bool AnyStarts(ReadOnlySpan<byte> bytes)
    {
        foreach (var constant in _constants)
        {
            if (bytes.StartsWith(constant))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>With fewer than two bytes that are not zero, a constant would match by chance.</summary>
    private static bool IsDistinctive(byte[] constant) => constant.Length - constant.AsSpan().Count((byte)0) >= 2;

    private static IEnumerable<byte[]> ConstantsOf(Field field)
    {
        var parts = field.Expressions().SelectMany(LayoutWalk.Parts).ToList();
        var labelled = (field.Reading as IntegerReading)?.Enum?.Labels.Keys ?? [];
        var numbers = parts.OfType<IntegerLiteral>().Select(literal => literal.Value).Concat(labelled);
        return
        [
            field.Contents ?? [],
            .. parts.OfType<BytesLiteral>().Select(literal => literal.Value),
            .. parts.OfType<TextLiteral>().Select(literal => Encoding.UTF8.GetBytes(literal.Value)),
            .. numbers.Where(number => number > byte.MaxValue).SelectMany(InBothByteOrders),
        ];
    }

    private static byte[][] InBothByteOrders(Int128 number)
    {
        var bytes = new byte[16];
        BinaryPrimitives.WriteInt128LittleEndian(bytes, number);
        var littleEndian = bytes.AsSpan().TrimEnd((byte)0).ToArray();
        return [littleEndian, [.. Enumerable.Reverse(littleEndian)]];
    }
}
