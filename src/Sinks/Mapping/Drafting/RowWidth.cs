using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Works out how wide a table's rows can get in PostgreSQL's pages.</summary>
internal static class RowWidth
{
    public const int MaxColumns = 1600;
    public const int MaxBytes = 8160;

    private const int HeaderBytes = 23;
    private const int HeaderAlignment = 8;

    /// <summary>
    /// PostgreSQL moves longer values out of the row when it has to, but leaves those up to this size.
    /// </summary>
    private const int MaxInlineBytes = 24;

    /// <summary>Stands for the size of a field whose size varies.</summary>
    private const int UnknownBytes = 128;

    /// <summary>Whether every row can be stored, with that many further columns for keys and messages.</summary>
    public static bool Fits(List<ColumnDraft> columns, int otherColumns)
    {
        var count = columns.Count + otherColumns;
        var nullFlagBytes = (count + 7) / 8;
        var bytes = Align(HeaderBytes + nullFlagBytes, HeaderAlignment) + (otherColumns * MaxInlineBytes);
        foreach (var column in columns)
        {
            var type = column.Type;
            if (type.FixedBytes > 0)
            {
                bytes = Align(bytes, type.FixedBytes) + type.FixedBytes;
            }
            else
            {
                bytes += Math.Min(MaxInlineBytes, LongestValue(type, column.Cell.Raw));
            }
        }

        return count <= MaxColumns && bytes <= MaxBytes;
    }

    private static int Align(int offset, int alignment) => (offset + alignment - 1) / alignment * alignment;

    /// <summary>With the byte that gives its length.</summary>
    private static int LongestValue(ColumnType type, RawType raw)
    {
        var rawBytes = raw.Bits / 8 ?? UnknownBytes;
        if (type.Oid == ColumnType.Numeric.Oid)
        {
            // A raw byte holds two and a half digits, and a stored one holds two.
            return raw.Kind == TypeKind.Float ? MaxInlineBytes : 9 + (rawBytes * 5 / 4);
        }

        if (type == ColumnType.Text && raw.Enum is { } labels)
        {
            string[] texts = [.. labels.Labels.Values, raw.Min.ToString(), raw.Max.ToString()];
            return 1 + texts.Max(text => text.Length);
        }

        if (type == ColumnType.Text)
        {
            var keepsItsBytes = raw.Encoding?.Name is "ASCII" or "UTF-8";
            return 1 + (keepsItsBytes ? rawBytes : 3 * rawBytes);
        }

        return type == ColumnType.Bytea ? 1 + rawBytes : MaxInlineBytes;
    }
}
