using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Comparing;

/// <summary>Finds a record that stopped only because its input did, and that a longer input goes on with.</summary>
internal static class OpenEndedRecord
{
    private const int StepBytes = 1 << 20;

    /// <summary>The start of the input's record that reaches across an offset; null if a record ends there.</summary>
    public static Checkpoint? FindAcross(long offset, TablePlan plan, IInputBytes input, CancellationToken cancellation)
    {
        var reader = plan.Readers.Open(input, isComplete: true);
        var batch = new FramedBatch();
        var stepBytes = StepBytes;
        while (reader.Position.Offset < offset)
        {
            cancellation.ThrowIfCancellationRequested();
            var start = reader.Position;
            var isRead = reader.ReadBatch(batch, (int)Math.Min(stepBytes, offset - start.Offset));
            if (!isRead || (batch.End.Offset > offset && stepBytes == 1))
            {
                return start;
            }

            if (batch.End.Offset > offset)
            {
                // It is in this batch, so read the batch again one record at a time.
                reader.Seek(start);
                stepBytes = 1;
            }
        }

        return null;
    }

    /// <summary>Whether the input is one record, which would take in whatever came after it.</summary>
    public static bool IsWholeInput(TablePlan plan, OpenFile file, CancellationToken cancellation) =>
        file.FirstBatch is { FrameCount: 1, Rejects: [] } first
        && first.End.Offset == file.Input.Length
        && FindAcross(file.Input.Length, plan, new WithOneMoreByte(file.Input), cancellation) is not null;

    private sealed class WithOneMoreByte(IInputBytes input) : IInputBytes
    {
        public long Length => input.Length + 1;

        public int Read(long offset, Span<byte> destination)
        {
            var count = input.Read(offset, destination);
            if (count < destination.Length && offset + count == input.Length)
            {
                destination[count++] = 0;
            }

            return count;
        }
    }
}
