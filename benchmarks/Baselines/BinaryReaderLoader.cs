using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using Ingest.TestSupport.Workloads;
using Npgsql;
using NpgsqlTypes;

namespace Ingest.Benchmarks.Baselines;

/// <summary>
/// The loader that a competent user would write: <see cref="BinaryReader"/> and <see cref="NpgsqlBinaryImporter"/>, on
/// one thread.
/// </summary>
internal static class BinaryReaderLoader
{
    private const long SourceId = 1;

    public static void Load(Workload workload, string path, NpgsqlDataSource database)
    {
        using var reader = new BinaryReader(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 1 << 20)
        );
        reader.ReadBytes(workload.Header.Length);
        (workload == Workload.Fixed ? LoadFixed : (Action<BinaryReader, NpgsqlDataSource>)LoadTagged)(reader, database);
    }

    private static void LoadFixed(BinaryReader reader, NpgsqlDataSource database)
    {
        using var connection = database.OpenConnection();
        using var rows = connection.BeginBinaryImport("COPY fixed.readings FROM STDIN (FORMAT binary)");
        var site = new byte[8];
        var length = reader.BaseStream.Length;
        for (var offset = reader.BaseStream.Position; offset < length; offset += 40)
        {
            StartRow(rows, offset);
            rows.Write(
                DateTime.UnixEpoch.AddTicks(reader.ReadInt64() * TimeSpan.TicksPerMicrosecond),
                NpgsqlDbType.TimestampTz
            );
            rows.Write((long)reader.ReadUInt32(), NpgsqlDbType.Bigint);
            rows.Write(reader.ReadInt32(), NpgsqlDbType.Integer);
            rows.Write(reader.ReadDouble(), NpgsqlDbType.Double);
            rows.Write(reader.ReadSingle(), NpgsqlDbType.Real);
            rows.Write((int)reader.ReadUInt16(), NpgsqlDbType.Integer);
            rows.Write((short)reader.ReadByte(), NpgsqlDbType.Smallint);
            var flags = reader.ReadByte();
            rows.Write(flags >= 0x80, NpgsqlDbType.Boolean);
            rows.Write((short)((flags >> 4) & 7), NpgsqlDbType.Smallint);
            rows.Write((short)(flags & 15), NpgsqlDbType.Smallint);
            reader.ReadExactly(site);
            rows.Write(Encoding.ASCII.GetString(site.AsSpan().TrimEnd((byte)0)), NpgsqlDbType.Text);
        }

        rows.Complete();
    }

    /// <summary>
    /// A connection for each table lets it stream in one pass, and gives the server three processes to work with.
    /// </summary>
    private static void LoadTagged(BinaryReader reader, NpgsqlDataSource database)
    {
        using NpgsqlConnection first = database.OpenConnection(),
            second = database.OpenConnection(),
            third = database.OpenConnection();
        using var fixes = first.BeginBinaryImport("COPY tagged.fix FROM STDIN (FORMAT binary)");
        using var metrics = second.BeginBinaryImport("COPY tagged.metric FROM STDIN (FORMAT binary)");
        using var messages = third.BeginBinaryImport("COPY tagged.message FROM STDIN (FORMAT binary)");
        var buffer = new byte[11 + ushort.MaxValue];
        for (var (offset, length) = (reader.BaseStream.Position, reader.BaseStream.Length); offset < length; )
        {
            var frame = ReadFrame(reader, buffer);
            var rows = frame[0] switch
            {
                1 => fixes,
                2 => metrics,
                _ => messages,
            };
            StartRow(rows, offset);
            rows.Write((short)frame[0], NpgsqlDbType.Smallint);
            rows.Write(
                DateTime.UnixEpoch.AddTicks(
                    BinaryPrimitives.ReadInt64BigEndian(frame[3..]) * TimeSpan.TicksPerMillisecond
                ),
                NpgsqlDbType.TimestampTz
            );
            WriteBody(rows, frame[0], frame[11..]);
            offset += frame.Length + 6;
        }

        fixes.Complete();
        metrics.Complete();
        messages.Complete();
    }

    /// <returns>The part that the checksum covers.</returns>
    private static Span<byte> ReadFrame(BinaryReader reader, byte[] buffer)
    {
        var sync = reader.ReadUInt16();
        reader.ReadExactly(buffer.AsSpan(0, 3));
        var frame = buffer.AsSpan(0, 11 + BinaryPrimitives.ReadUInt16BigEndian(buffer.AsSpan(1)));
        reader.ReadExactly(frame[3..]);
        return sync == 0x55aa && BinaryPrimitives.ReverseEndianness(reader.ReadUInt32()) == Crc32.HashToUInt32(frame)
            ? frame
            : throw new InvalidDataException("Bad frame.");
    }

    private static void WriteBody(NpgsqlBinaryImporter rows, byte kind, ReadOnlySpan<byte> body)
    {
        switch (kind)
        {
            case 1:
                rows.Write((long)BinaryPrimitives.ReadUInt32BigEndian(body), NpgsqlDbType.Bigint);
                rows.Write(BinaryPrimitives.ReadInt32BigEndian(body[4..]), NpgsqlDbType.Integer);
                rows.Write(BinaryPrimitives.ReadInt32BigEndian(body[8..]), NpgsqlDbType.Integer);
                rows.Write((int)BinaryPrimitives.ReadUInt16BigEndian(body[12..]), NpgsqlDbType.Integer);
                rows.Write((int)BinaryPrimitives.ReadUInt16BigEndian(body[14..]), NpgsqlDbType.Integer);
                break;
            case 2:
                rows.Write(Encoding.UTF8.GetString(body.Slice(1, body[0])), NpgsqlDbType.Text);
                rows.Write(BinaryPrimitives.ReadDoubleBigEndian(body[(1 + body[0])..]), NpgsqlDbType.Double);
                break;
            default:
                rows.Write((short)body[0], NpgsqlDbType.Smallint);
                rows.Write(Encoding.UTF8.GetString(body[1..]), NpgsqlDbType.Text);
                break;
        }
    }

    private static void StartRow(NpgsqlBinaryImporter rows, long offset)
    {
        rows.StartRow();
        rows.Write(SourceId, NpgsqlDbType.Bigint);
        rows.Write(offset, NpgsqlDbType.Bigint);
    }
}
