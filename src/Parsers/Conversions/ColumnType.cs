namespace Ingest.Parsers.Conversions;

/// <summary>A PostgreSQL type. <see cref="Sql"/> is spelt as <c>format_type</c> prints it.</summary>
internal sealed record ColumnType(string Sql, uint Oid, uint ArrayOid, ColumnType? Item = null)
{
    public static readonly ColumnType Boolean = new("boolean", 16, 1000);
    public static readonly ColumnType Bytea = new("bytea", 17, 1001);
    public static readonly ColumnType SmallInt = new("smallint", 21, 1005);
    public static readonly ColumnType Integer = new("integer", 23, 1007);
    public static readonly ColumnType BigInt = new("bigint", 20, 1016);
    public static readonly ColumnType Real = new("real", 700, 1021);
    public static readonly ColumnType Double = new("double precision", 701, 1022);
    public static readonly ColumnType Numeric = new("numeric", 1700, 1231);
    public static readonly ColumnType Numeric20 = new("numeric(20,0)", 1700, 1231);
    public static readonly ColumnType Text = new("text", 25, 1009);
    public static readonly ColumnType Timestamp = new("timestamp with time zone", 1184, 1185);
    public static readonly ColumnType Date = new("date", 1082, 1182);
    public static readonly ColumnType Time = new("time without time zone", 1083, 1183);
    public static readonly ColumnType Uuid = new("uuid", 2950, 2951);
    public static readonly ColumnType Inet = new("inet", 869, 1041);
    public static readonly ColumnType MacAddress = new("macaddr", 829, 1040);
    public static readonly ColumnType Jsonb = new("jsonb", 3802, 3807);

    public ColumnType ToArray() => new(Sql + "[]", ArrayOid, 0, this);

    public override string ToString() => Sql;
}
