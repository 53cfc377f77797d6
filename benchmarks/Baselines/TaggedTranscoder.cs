using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text.Unicode;
using Ingest.TestSupport.Workloads;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Ingest.Benchmarks.Baselines;

internal sealed class TaggedTranscoder() : Transcoder(Workload.Tagged.Header.Length, "fix", "metric", "message")
{
    private const int HeadBytes = 13;
    private const int CrcBytes = 4;

    /// <summary>The field count, the keys, the kind and the time.</summary>
    private const int CommonBytes = 44;

    protected override (int UsedBytes, int RecordCount) Transcode(ReadOnlySpan<byte> bytes, long offset)
    {
        var used = 0;
        var recordCount = 0;
        var fixes = 0;
        var metrics = 0;
        var messages = 0;
        while (bytes.Length - used >= HeadBytes)
        {
            var head = bytes.Slice(used, HeadBytes);
            var bodyBytes = ReadUInt16BigEndian(head[3..]);
            if (bytes.Length - used < HeadBytes + bodyBytes + CrcBytes)
            {
                break;
            }

            var body = bytes.Slice(used + HeadBytes, bodyBytes);
            var crc = ReadUInt32BigEndian(bytes[(used + HeadBytes + bodyBytes)..]);
            Require(
                ReadUInt16BigEndian(head) == 0xaa55
                    && Crc32.HashToUInt32(bytes.Slice(used + 2, HeadBytes - 2 + bodyBytes)) == crc
            );
            switch (head[2])
            {
                case 1:
                    fixes += WriteFix(WriteCommon(Rows[0].AsSpan(fixes), 9, offset + used, head), body);
                    break;
                case 2:
                    metrics += WriteMetric(WriteCommon(Rows[1].AsSpan(metrics), 6, offset + used, head), body);
                    break;
                default:
                    Require(head[2] == 3);
                    messages += WriteMessage(WriteCommon(Rows[2].AsSpan(messages), 6, offset + used, head), body);
                    break;
            }

            used += HeadBytes + bodyBytes + CrcBytes;
            recordCount++;
        }

        RowBytes[0] = fixes;
        RowBytes[1] = metrics;
        RowBytes[2] = messages;
        return (used, recordCount);
    }

    /// <returns>The room after it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<byte> WriteCommon(Span<byte> room, short fieldCount, long offset, ReadOnlySpan<byte> head)
    {
        var row = room[..CommonBytes];
        StartRow(row, fieldCount, offset);
        Put16(row[26..], head[2]);
        PutTimestamp(row[32..], ReadInt64BigEndian(head[5..]), 1000);
        return room[CommonBytes..];
    }

    private static int WriteFix(Span<byte> room, ReadOnlySpan<byte> body)
    {
        var cells = room[..44];
        body = body[..16];
        Put64(cells, ReadUInt32BigEndian(body));
        Put32(cells[12..], ReadInt32BigEndian(body[4..]));
        Put32(cells[20..], ReadInt32BigEndian(body[8..]));
        Put32(cells[28..], ReadUInt16BigEndian(body[12..]));
        Put32(cells[36..], ReadUInt16BigEndian(body[14..]));
        return CommonBytes + cells.Length;
    }

    private static int WriteMetric(Span<byte> room, ReadOnlySpan<byte> body)
    {
        var nameCellBytes = PutText(room, body.Slice(1, body[0]));
        Put64(room[nameCellBytes..], ReadInt64BigEndian(body[(1 + body[0])..]));
        return CommonBytes + nameCellBytes + 12;
    }

    private static int WriteMessage(Span<byte> room, ReadOnlySpan<byte> body)
    {
        Put16(room, body[0]);
        return CommonBytes + 6 + PutText(room[6..], body[1..]);
    }

    private static int PutText(Span<byte> cell, ReadOnlySpan<byte> text)
    {
        Require(!text.Contains((byte)0) && Utf8.IsValid(text));
        WriteInt32BigEndian(cell, text.Length);
        text.CopyTo(cell[4..]);
        return 4 + text.Length;
    }
}
