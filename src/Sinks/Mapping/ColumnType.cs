using Ingest.Parsers.Conversions.Values;

namespace Ingest.Sinks.Mapping;

/// <summary>A PostgreSQL type. <see cref="Sql"/> is spelt as <c>format_type</c> prints it.</summary>
internal sealed record ColumnType(string Sql, uint Oid, uint ArrayOid, ColumnType? Item = null)
{
    public static readonly ColumnType Boolean = new("boolean", 16, 1000) { FixedBytes = 1 };
    public static readonly ColumnType Bytea = new("bytea", 17, 1001);
    public static readonly ColumnType SmallInt = new("smallint", 21, 1005) { FixedBytes = 2 };
    public static readonly ColumnType Integer = new("integer", 23, 1007) { FixedBytes = 4 };
    public static readonly ColumnType BigInt = new("bigint", 20, 1016) { FixedBytes = 8 };
    public static readonly ColumnType Real = new("real", 700, 1021) { FixedBytes = 4 };
    public static readonly ColumnType Double = new("double precision", 701, 1022) { FixedBytes = 8 };
    public static readonly ColumnType Numeric = new("numeric", 1700, 1231);
    public static readonly ColumnType Numeric20 = new("numeric(20,0)", 1700, 1231);
    public static readonly ColumnType Text = new("text", 25, 1009);
    public static readonly ColumnType Timestamp = new("timestamp with time zone", 1184, 1185) { FixedBytes = 8 };
    public static readonly ColumnType Date = new("date", 1082, 1182) { FixedBytes = 4 };
    public static readonly ColumnType Time = new("time without time zone", 1083, 1183) { FixedBytes = 8 };
    public static readonly ColumnType Uuid = new("uuid", 2950, 2951);
    public static readonly ColumnType Inet = new("inet", 869, 1041);
    public static readonly ColumnType MacAddress = new("macaddr", 829, 1040);
    public static readonly ColumnType Jsonb = new("jsonb", 3802, 3807);

    /// <summary>The width of a type that is one machine number, in a row and in COPY; zero for the others.</summary>
    public int FixedBytes { get; private init; }

    public static ColumnType Of(LogicalType type) =>
        type switch
        {
            LogicalType.Boolean => Boolean,
            LogicalType.Int16 => SmallInt,
            LogicalType.Int32 => Integer,
            LogicalType.Int64 => BigInt,
            LogicalType.WideInteger => Numeric20,
            LogicalType.Decimal => Numeric,
            LogicalType.Single => Real,
            LogicalType.Double => Double,
            LogicalType.Text => Text,
            LogicalType.Bytes => Bytea,
            LogicalType.Timestamp => Timestamp,
            LogicalType.Date => Date,
            LogicalType.Time => Time,
            LogicalType.Uuid => Uuid,
            LogicalType.IpAddress => Inet,
            LogicalType.MacAddress => MacAddress,
            LogicalType.Json => Jsonb,
            _ => throw new ArgumentOutOfRangeException(nameof(type)),
        };

    public ColumnType ToArray() => new(Sql + "[]", ArrayOid, ArrayOid: 0, Item: this);

    public override string ToString() => Sql;
}
