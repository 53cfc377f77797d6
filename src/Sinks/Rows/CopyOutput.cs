using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Text;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Appends each logical value to a row as one cell of binary COPY: a 32-bit length, then that many bytes. PostgreSQL
/// counts times from the start of 2000 too, so they go as they come.
/// </summary>
internal sealed class CopyOutput(ByteBuffer row) : ValueOutput
{
    private const int UuidBytes = 16;
    private const byte InetV4Family = 2;
    private const byte InetV6Family = 3;
    private const byte JsonbVersion = 1;

    public override string Explain(ValueLimit limit) => PostgresLimits.Explain(limit);

    public override string? WriteNull()
    {
        row.WriteInt32(CopyFormat.Null);
        return null;
    }

    public override string? WriteBoolean(bool value)
    {
        CopyFormat.AppendCell(row, sizeof(bool))[0] = value ? (byte)1 : (byte)0;
        return null;
    }

    public override string? WriteInt16(short value)
    {
        BinaryPrimitives.WriteInt16BigEndian(CopyFormat.AppendCell(row, sizeof(short)), value);
        return null;
    }

    public override string? WriteInt32(int value)
    {
        BinaryPrimitives.WriteInt32BigEndian(CopyFormat.AppendCell(row, sizeof(int)), value);
        return null;
    }

    public override string? WriteInt64(long value)
    {
        BinaryPrimitives.WriteInt64BigEndian(CopyFormat.AppendCell(row, sizeof(long)), value);
        return null;
    }

    public override string? WriteSingle(float value) => WriteInt32(BitConverter.SingleToInt32Bits(value));

    public override string? WriteDouble(double value) => WriteInt64(BitConverter.DoubleToInt64Bits(value));

    public override string? WriteDecimal(long units, int places)
    {
        CopyNumeric.Append(row, (ulong)(units < 0 ? -units : units), units < 0, places);
        return null;
    }

    public override string? WriteDecimal(Int128 units, int places)
    {
        var magnitude = (UInt128)(units < 0 ? -units : units);
        if (magnitude <= ulong.MaxValue)
        {
            CopyNumeric.Append(row, (ulong)magnitude, units < 0, places);
        }
        else
        {
            CopyNumeric.Append(row, magnitude, units < 0, places);
        }

        return null;
    }

    public override string? WriteDecimal(BigInteger units, int places)
    {
        CopyNumeric.Append(row, BigInteger.Abs(units), units.Sign < 0, places);
        return null;
    }

    public override string? WriteText(ReadOnlySpan<byte> utf8) => WriteBytes(utf8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override string? WriteText(ReadOnlySpan<byte> text, TextEncoding encoding) =>
        encoding.ExtendsAscii && CopyAscii.TryAppend(row, text) ? null : WriteDecoded(text, encoding);

    public override string? WriteBytes(ReadOnlySpan<byte> value)
    {
        value.CopyTo(CopyFormat.AppendCell(row, value.Length));
        return null;
    }

    public override string? WriteTimestamp(long microseconds) => WriteInt64(microseconds);

    public override string? WriteDate(int days) => WriteInt32(days);

    public override string? WriteTime(long microseconds) => WriteInt64(microseconds);

    public override string? WriteUuid(Guid value)
    {
        value.TryWriteBytes(CopyFormat.AppendCell(row, UuidBytes), bigEndian: true, out _);
        return null;
    }

    /// <summary>Before the address come its family, its prefix, a flag that only cidr sets, and its length.</summary>
    public override string? WriteIpAddress(ReadOnlySpan<byte> address, int prefixBits)
    {
        var cell = CopyFormat.AppendCell(row, sizeof(int) + address.Length);
        var family = address.Length == sizeof(int) ? InetV4Family : InetV6Family;
        BinaryPrimitives.WriteInt32BigEndian(cell, (family << 24) | (prefixBits << 16) | address.Length);
        address.CopyTo(cell[sizeof(int)..]);
        return null;
    }

    public override string? WriteMacAddress(ReadOnlySpan<byte> address) => WriteBytes(address);

    public override string? WriteJson(ReadOnlySpan<byte> utf8)
    {
        var cell = CopyFormat.AppendCell(row, 1 + utf8.Length);
        cell[0] = JsonbVersion;
        utf8.CopyTo(cell[1..]);
        return null;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private string? WriteDecoded(ReadOnlySpan<byte> text, TextEncoding encoding)
    {
        var start = row.Length;
        row.Append(CopyFormat.LengthBytes);
        if (PostgresLimits.AppendText(text, encoding, row) is { } problem)
        {
            row.Length = start;
            return problem;
        }

        CopyFormat.EndCell(row, start);
        return null;
    }
}
