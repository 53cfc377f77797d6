using System.Buffers.Binary;
using Ingest.Parsers.Buffers;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Copy;

/// <summary>
/// Encodes rows again for a table with columns wider than the layout needs, as after a newer layout widened them.
/// </summary>
/// <param name="types">For each cell the type to send it as, or null to leave it. Jsonb loses its escapes.</param>
internal sealed class RowWidener(ColumnType?[] types)
{
    /// <summary>
    /// Yields whole rows, about <paramref name="pieceBytes"/> at a time. Each piece is valid until the next.
    /// </summary>
    public IEnumerable<ReadOnlyMemory<byte>> Widen(ReadOnlyMemory<byte> rows, int pieceBytes)
    {
        var output = new ByteBuffer();
        while (!rows.IsEmpty)
        {
            output.Clear();
            rows = rows[WidenSome(rows.Span, output, pieceBytes)..];
            yield return output.Memory;
        }
    }

    private static void WriteCell(ref RowReader reader, ColumnType? type, ByteBuffer output)
    {
        if (!reader.ReadCell(out var value))
        {
            output.WriteInt32(-1);
            return;
        }

        var start = output.Length;
        output.WriteInt32(0);
        WriteValue(value, type, output);
        output.PatchInt32(start, output.Length - start - sizeof(int));
    }

    private static void WriteValue(ReadOnlySpan<byte> value, ColumnType? type, ByteBuffer output)
    {
        if (type is null)
        {
            output.Write(value);
        }
        else if (type.Item is not null)
        {
            WriteArray(value, type.Item, output);
        }
        else if (type == ColumnType.Jsonb)
        {
            JsonEscapes.Resolve(value, output);
        }
        else if (type == ColumnType.Double)
        {
            BinaryPrimitives.WriteDoubleBigEndian(
                output.Append(sizeof(double)),
                BinaryPrimitives.ReadSingleBigEndian(value)
            );
        }
        else if (type == ColumnType.Integer)
        {
            output.WriteInt32((int)ReadInteger(value));
        }
        else if (type == ColumnType.BigInt)
        {
            output.WriteInt64(ReadInteger(value));
        }
        else
        {
            WriteNumeric(ReadInteger(value), output);
        }
    }

    /// <summary>
    /// An array is its dimension count, a flag, its items' type, two numbers for each dimension, and then cells.
    /// </summary>
    private static void WriteArray(ReadOnlySpan<byte> array, ColumnType item, ByteBuffer output)
    {
        var headerBytes = 12 + (8 * BinaryPrimitives.ReadInt32BigEndian(array));
        output.Write(array[..8]);
        output.WriteInt32((int)item.Oid);
        output.Write(array[12..headerBytes]);
        var items = new RowReader(array[headerBytes..]);
        while (!items.IsAtEnd)
        {
            WriteCell(ref items, item, output);
        }
    }

    /// <summary>Always five digits of base 10,000: the server strips the zeros at either end.</summary>
    private static void WriteNumeric(long value, ByteBuffer output)
    {
        ReadOnlySpan<short> countWeightSignScale = [5, 4, (short)(value < 0 ? 0x4000 : 0), 0];
        foreach (var word in countWeightSignScale)
        {
            output.WriteInt16(word);
        }

        for (var unit = 10_000_000_000_000_000; unit > 0; unit /= 10_000)
        {
            output.WriteInt16((short)Math.Abs(value / unit % 10_000));
        }
    }

    private static long ReadInteger(ReadOnlySpan<byte> value) =>
        value.Length switch
        {
            sizeof(short) => BinaryPrimitives.ReadInt16BigEndian(value),
            sizeof(int) => BinaryPrimitives.ReadInt32BigEndian(value),
            _ => BinaryPrimitives.ReadInt64BigEndian(value),
        };

    private int WidenSome(ReadOnlySpan<byte> rows, ByteBuffer output, int pieceBytes)
    {
        var reader = new RowReader(rows);
        while (!reader.IsAtEnd && output.Length < pieceBytes)
        {
            output.WriteInt16((short)reader.StartRow());
            foreach (var type in types)
            {
                WriteCell(ref reader, type, output);
            }
        }

        return reader.Position;
    }
}
