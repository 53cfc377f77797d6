using System.Numerics;
using Ingest.TestSupport.Workloads;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Ingest.Benchmarks.Baselines;

internal sealed class FixedTranscoder() : Transcoder(Workload.Fixed.Header.Length, "readings")
{
    private const int RecordBytes = 40;
    private const int BytesBeforeSite = 113;

    protected override (int UsedBytes, int RecordCount) Transcode(ReadOnlySpan<byte> bytes, long offset)
    {
        var used = 0;
        var written = 0;
        for (var rows = Rows[0]; bytes.Length - used >= RecordBytes; used += RecordBytes)
        {
            // Slices of constant length let the compiler drop the checks on each field.
            var record = bytes.Slice(used, RecordBytes);
            var row = rows.AsSpan(written, BytesBeforeSite + 8);
            StartRow(row, 13, offset + used);
            PutTimestamp(row[26..], ReadInt64LittleEndian(record), 1);
            Put64(row[38..], ReadUInt32LittleEndian(record[8..]));
            Put32(row[50..], ReadInt32LittleEndian(record[12..]));
            Put64(row[58..], ReadInt64LittleEndian(record[16..]));
            Put32(row[70..], ReadInt32LittleEndian(record[24..]));
            Put32(row[78..], ReadUInt16LittleEndian(record[28..]));
            Put16(row[86..], record[30]);
            WriteInt32BigEndian(row[92..], 1);
            row[96] = (byte)(record[31] >> 7);
            Put16(row[97..], (record[31] >> 4) & 7);
            Put16(row[103..], record[31] & 15);

            // The site is eight bytes, so one word finds its first zero and shows it to be ASCII.
            var site = ReadUInt64LittleEndian(record[32..]);
            var zeros = (site - 0x0101_0101_0101_0101) & ~site & 0x8080_8080_8080_8080;
            var siteBytes = BitOperations.TrailingZeroCount(zeros) / 8;
            Require((site & 0x8080_8080_8080_8080 & (zeros ^ (zeros - 1))) == 0);
            WriteInt32BigEndian(row[109..], siteBytes);
            WriteUInt64LittleEndian(row[BytesBeforeSite..], site);
            written += BytesBeforeSite + siteBytes;
        }

        RowBytes[0] = written;
        return (used, used / RecordBytes);
    }
}
