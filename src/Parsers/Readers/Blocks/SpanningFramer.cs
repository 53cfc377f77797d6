using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers.Blocks;

/// <summary>How far the records in an input's blocks have been framed.</summary>
/// <param name="Context">It has the state alone.</param>
internal readonly record struct ContentProgress(ReadContext Context, Overhang Overhang);

/// <summary>
/// Frames contents that form one stream. It goes block by block, and all that it carries on is in the
/// <see cref="Overhang"/>, so where batches are cut changes nothing.
/// </summary>
internal sealed class SpanningFramer(ContentFramer framer)
{
    /// <summary>Damage is judged by what has come once it is this long, so that memory stays flat.</summary>
    private const int MaxDoubtfulBytes = 512 << 10;

    private const string LostStart = "these bytes are the rest of a record whose start was lost with a damaged block";

    private const string NoFooting =
        "no record can be found in these bytes after damage; "
        + "sync bytes ('contents'), a '-checksum' or 'valid' rules are what records are found by";

    private ReadPlan Plan => framer.Plan;

    /// <summary>Frames the records that end in some more content.</summary>
    public ContentProgress Add(BlockContent content, ContentProgress before, List<FramedContent> found)
    {
        if (content.Length == 0)
        {
            return before;
        }

        var stream = before with { Overhang = before.Overhang.With(content) };
        if (stream.Overhang.Length < stream.Overhang.AwaitedLength)
        {
            return stream;
        }

        var rest = Frame(stream, isComplete: false, found, out var neededLength);
        if (neededLength is null && rest.Overhang.Length > MaxDoubtfulBytes)
        {
            rest = Frame(rest, isComplete: true, found, out neededLength);
            if (neededLength is null && rest.Overhang.Length > MaxDoubtfulBytes / 2)
            {
                return RejectAll(rest, RejectKind.Junk, NoFooting, found);
            }
        }

        // Looking at damage again only when it has doubled keeps the time linear.
        var awaited = neededLength ?? Math.Min(2 * rest.Overhang.Length, MaxDoubtfulBytes + 1);
        return rest.Overhang.Length == 0
            ? rest
            : rest with
            {
                Overhang = rest.Overhang with { AwaitedLength = awaited },
            };
    }

    /// <summary>Frames the overhang as if the input ended with it. What is left of it holds no record.</summary>
    public ContentProgress Settle(ContentProgress before, List<FramedContent> found) =>
        before.Overhang.Length == 0 ? before : Frame(before, isComplete: true, found, out _);

    /// <summary>Ends the stream at a block that is lost.</summary>
    public ContentProgress Break(ContentProgress before, List<FramedContent> found)
    {
        const string Reason = "truncated record: the rest of it was lost with a damaged block";
        var rest = Settle(before, found);
        return rest.Overhang.IsAdrift
            ? RejectAll(rest, RejectKind.Junk, NoFooting, found)
            : RejectAll(rest, RejectKind.Truncated, Reason, found);
    }

    /// <summary>
    /// Rejects what the input's end leaves unfinished. The reject is keyed by that end, since it is taken back with the
    /// damaged tail if the input grows.
    /// </summary>
    public void RejectAtEnd(ContentProgress rest, long end, long messageShift, List<FramedContent> found)
    {
        var first = rest.Overhang.Pieces[0];
        var what = rest.Overhang.IsAdrift
            ? "no record can be found in the last bytes"
            : "the blocks end inside a record";
        var position = first.Start + first.Key.FileShift;
        var reason = $"truncated record: {what}, from position {position} of the block at byte {first.Key.BlockOffset}";
        var key = new ContentKey(end, -first.Start, end + messageShift - first.Start);
        RejectAll(rest with { Overhang = rest.Overhang.KeyedBy(key) }, RejectKind.Truncated, reason, found);
    }

    private ContentProgress RejectAll(ContentProgress rest, RejectKind kind, string reason, List<FramedContent> found)
    {
        if (rest.Overhang.Length > 0)
        {
            var first = Lay(rest.Overhang, isComplete: true)[0];
            AddReject(first, rest.Overhang.Length, kind, reason);
            found.Add(first.Framed);
        }

        return new ContentProgress(AfterDamage(rest.Context), Overhang.Adrift);
    }

    private ReadContext AfterDamage(ReadContext context) => Plan.State?.AfterDamage(context) ?? context;

    /// <summary>For a part of a record, which is never decoded again.</summary>
    private void AddReject(Piece piece, int byteCount, RejectKind kind, string reason)
    {
        var context = new ReadContext(Overhang: OverhangFormat.Unaligned);
        var bytes = piece.Framed.BytesFrom(piece.Start, framer.Buffer);
        var data = bytes[..Math.Min(byteCount, Plan.Options.Limits.MaxRejectBytes)].ToArray();
        piece.Framed.Rejects.Add(
            new Reject(new RecordKey(0, piece.Start), byteCount, kind, reason, data) { Context = context }
        );
    }

    /// <param name="neededLength">Set if what is left is the start of one record, which is at least that long.</param>
    private ContentProgress Frame(
        ContentProgress stream,
        bool isComplete,
        List<FramedContent> found,
        out int? neededLength
    )
    {
        neededLength = null;
        var pieces = Lay(stream.Overhang, isComplete);
        var start = new Spot(ByteCount: 0, stream.Context);
        if (stream.Overhang.IsAdrift)
        {
            if (FindFooting(pieces, stream, isComplete) is not { } footing)
            {
                return stream;
            }

            // The record that is lost may have changed the state that its last block has set.
            start = footing == 0 ? start : new Spot(footing, AfterDamage(stream.Context));
        }

        var end = TrySkim(pieces, start, isComplete) ?? FrameWithCare(pieces, start, isComplete);
        if (start.ByteCount > 0)
        {
            AddReject(pieces[0], start.ByteCount, RejectKind.Junk, LostStart);
        }

        found.AddRange(pieces.Select(piece => piece.Framed).Where(IsUsed));
        if (pieces.Find(piece => end.ByteCount < piece.BytesThrough) is { } last)
        {
            var place = last.PlaceOf(end);
            var isCut = IsCut(framer.Skim(last.Framed, place, stop: place.Offset + 1), last.Framed);
            neededLength = isCut ? (int)(framer.Cursor.NeededEnd - place.Offset) : null;
        }

        return new ContentProgress(end.Context, stream.Overhang.Skip(end.ByteCount));

        static bool IsUsed(FramedContent content) =>
            content.Stretches.Count + content.Rejects.Count + content.SkippedBytes > 0;
    }

    private int? FindFooting(List<Piece> pieces, ContentProgress stream, bool isComplete)
    {
        var spent = new Spot(stream.Overhang.SpentBytes, stream.Context);
        if (pieces.Find(piece => spent.ByteCount < piece.BytesThrough) is not { } first)
        {
            return null;
        }

        var footing = framer.FindFooting(first.Framed, first.PlaceOf(spent), isComplete);
        return (int?)(footing - first.Start + first.BytesBefore);
    }

    /// <summary>Null, with nothing added, unless all is usual records and perhaps the start of one more.</summary>
    private Spot? TrySkim(List<Piece> pieces, Spot spot, bool isComplete)
    {
        foreach (var piece in pieces.Where(piece => spot.ByteCount < piece.BytesThrough))
        {
            var start = piece.PlaceOf(spot);
            var status = framer.Skim(piece.Framed, start, piece.End);
            if (!status.IsGood() && (isComplete || !IsCut(status, piece.Framed)))
            {
                pieces.ForEach(each => each.Framed.Stretches.Clear());
                return null;
            }

            spot = piece.SpotAt(framer.Accept(piece.Framed, start));
            if (!status.IsGood())
            {
                break;
            }
        }

        return spot;
    }

    private Spot FrameWithCare(List<Piece> pieces, Spot spot, bool isComplete)
    {
        foreach (var piece in pieces.Where(piece => spot.ByteCount < piece.BytesThrough))
        {
            var extent = new ContentFramer.Extent(piece.End, Until: long.MaxValue, isComplete) { KeepsTail = true };
            spot = piece.SpotAt(framer.FrameWithCare(piece.Framed, piece.PlaceOf(spot), extent));
            if (spot.ByteCount < piece.BytesThrough)
            {
                break;
            }
        }

        return spot;
    }

    /// <summary>Whether the skim has stopped at a record that may well go on in the next block.</summary>
    private bool IsCut(ReadStatus status, FramedContent content)
    {
        var cursor = framer.Cursor;
        if (status != ReadStatus.Short || cursor.NeededEnd - cursor.Offset > Plan.Options.Limits.MaxRecordBytes)
        {
            return false;
        }

        // Compiled code wants a whole run of fields before it checks one.
        var bytes = content.BytesFrom(cursor.Offset, framer.Buffer).Span;
        var atSync = bytes[Math.Min(bytes.Length, Plan.Frames.SyncOffset)..];
        return Plan.Frames.Sync is not { } sync || atSync.StartsWith(sync) || sync.StartsWith(atSync);
    }

    /// <summary>Copies the pieces end to end into the buffer. Each keeps its offsets, and sees the rest.</summary>
    private List<Piece> Lay(Overhang overhang, bool isComplete)
    {
        var pieces = new List<Piece>(overhang.Pieces.Count);
        var bytesBefore = 0;
        foreach (var content in overhang.Pieces)
        {
            var visibleEnd = content.Start + overhang.Length - bytesBefore;
            var area = content.Area.Excerpt(new MemorySource(default, visibleEnd), content.Start, context: default);
            var framed = new FramedContent(content.Key, area, content.Start - framer.Buffer.Length, visibleEnd)
            {
                BytesAfter = isComplete ? BytesAfter.None : BytesAfter.Unknown,
            };
            framer.Buffer.Write(content.Bytes.Span);
            pieces.Add(new Piece(framed, content.Start, content.End, bytesBefore));
            bytesBefore += content.Length;
        }

        return pieces;
    }

    /// <summary>A place in the overhang, counted from its first byte.</summary>
    private readonly record struct Spot(int ByteCount, ReadContext Context);

    private sealed record Piece(FramedContent Framed, long Start, long End, int BytesBefore)
    {
        public long BytesThrough => BytesBefore + End - Start;

        public Checkpoint PlaceOf(Spot spot) => new(Start + spot.ByteCount - BytesBefore, Index: 0, spot.Context);

        public Spot SpotAt(Checkpoint place) => new((int)(BytesBefore + place.Offset - Start), place.Context);
    }
}
