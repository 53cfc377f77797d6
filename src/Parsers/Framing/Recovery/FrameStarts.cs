using System.Numerics;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>Tells where a frame may start: by its sync bytes, if the layout has any.</summary>
internal sealed class FrameStarts(FrameFacts facts, FrameReader reader)
{
    /// <summary>
    /// Whether the sync bytes stand at an offset, as far as the input reaches, with at most that many wrong bits.
    /// </summary>
    public bool HasSyncAt(long offset, int wrongBits = 0)
    {
        if (facts.Sync is not { } sync)
        {
            return true;
        }

        var found = reader.Window.Cover(offset, offset + facts.SyncOffset + sync.Length);
        for (var index = facts.SyncOffset; index < found.Length; index++)
        {
            wrongBits -= BitOperations.PopCount((uint)(found[index] ^ sync[index - facts.SyncOffset]));
        }

        return wrongBits >= 0;
    }

    /// <summary>One wrong bit is forgiven, where the sync bytes are long enough for that to mean something.</summary>
    public bool LooksLikeRecord(long offset)
    {
        var forgivesOneBit = facts.Sync?.Length > 1 || facts.FixedBytes is not null;
        return HasSyncAt(offset, wrongBits: forgivesOneBit ? 1 : 0);
    }

    /// <summary>The next place after the given one at which a frame may start, or else the end.</summary>
    public Checkpoint Next(Checkpoint after, long before)
    {
        var offset = facts.Sync is { } sync
            ? reader.Find(sync, facts.SyncOffset, after.Offset + 1, before).Offset
            : reader.PassNonRecords(after.At(after.Offset + 1), before);
        return after.At(offset);
    }
}
