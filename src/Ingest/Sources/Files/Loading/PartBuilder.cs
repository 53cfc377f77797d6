using Ingest.Parsers.Framing;
using Ingest.Parsers.Readers;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Reading;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Loading;

/// <summary>Puts a claimed file into units, a part in each: its batches, header and the end of its claim.</summary>
internal sealed class PartBuilder(
    UnitBuilder units,
    OpenFile file,
    KnownSource? known,
    SourceLoad load,
    CancellationToken cancellation
)
{
    private FilePart? _part;
    private bool _owesHeader = known?.HeaderHash != file.Header.Hash;
    private bool _hasHeaderRow = known?.HeaderHash is not null;

    public SourceLoad Load => load;

    /// <summary>Gives the batches and the header. Each gap has its own, as has what follows stored content.</summary>
    public InputReader Reader { get; set; } = file.Reader;

    /// <summary>The damaged bytes at the end of the file, in which no record was found.</summary>
    public long TailLength { get; private set; }

    public bool IsClosed => _part?.Closing is not null;

    private FilePart Part => _part ??= units.AddPart(load, file.Places);

    /// <summary>Reads a batch of a size that fits the unit. Null if there is none.</summary>
    public FramedBatch? ReadBatch()
    {
        cancellation.ThrowIfCancellationRequested();
        var batch = units.Borrow();
        if (Reader.ReadBatch(batch, units.NextBatchBytes))
        {
            return batch;
        }

        units.Return(batch);
        return null;
    }

    /// <summary>
    /// A unit is submitted only when there is more to come, so that a file's last batch commits with the end of its
    /// claim.
    /// </summary>
    public void Add(FramedBatch batch)
    {
        var follows = _part is not { Batches: [.., var last] } || last.End == batch.Start;
        if (!follows || (units.IsFull && TailLength == 0))
        {
            Submit();
        }

        units.AddBatch(Part, batch, isBorrowed: batch != file.FirstBatch);
        if (batch.IsDamagedTail)
        {
            TailLength += batch.End.Offset - batch.Start.Offset;
        }
    }

    /// <summary>Adds a batch that makes the source longer. The hasher has seen all up to its end.</summary>
    public void AddNew(FramedBatch batch, ContentHasher hasher)
    {
        Add(batch);
        if (!batch.IsDamagedTail)
        {
            Part.Content = hasher.ToDigest().ToStored(batch.End);
        }
    }

    /// <summary>Has the header stored with the next part, even if its row is stored already.</summary>
    public void RenewHeader() => _owesHeader = true;

    /// <summary>Ends the claim, and has the ledger note the file as it was seen.</summary>
    public void Close(FileReport report, string state, FileEnding ending, bool isSettled)
    {
        if (_owesHeader)
        {
            AddHeader();
        }

        EndClaim(report, state, ending, file.Seen, isSettled);
    }

    /// <summary>Keeps the whole records that were read, and leaves the file to be looked at again.</summary>
    public void Abandon(FileReport report)
    {
        Part.Batches.RemoveAll(batch => batch.IsDamagedTail);
        EndClaim(report, SourceState.Loading, ending: default, seen: null, isSettled: false);
    }

    private void EndClaim(FileReport report, string state, FileEnding ending, FileSighting? seen, bool isSettled)
    {
        // The last part may be made only now, and it counts.
        var part = Part;
        var problem = report.InputProblem ?? report.Detail;
        part.Closing = new ClaimClosing(load.PartCount, state, problem, ending, seen, isSettled);
        var startsWithZeros = file.StartsWithZeros && known is not { Length: > 0 };
        load.Close(report with { SourceId = load.Claim.SourceId, StartsWithZeros = startsWithZeros });
    }

    private void Submit()
    {
        if (_part is not null && _owesHeader)
        {
            AddHeader();
        }

        _part = null;
        units.Submit(cancellation);
    }

    private void AddHeader()
    {
        units.AddHeader(Part, file.Header, Reader.Header, replacesEarlier: _hasHeaderRow);
        if (load.PartCount > 1 && _hasHeaderRow)
        {
            // The row to replace may be in a unit that is still on its way.
            units.AwaitSubmitted(cancellation);
        }

        _owesHeader = false;
        _hasHeaderRow = true;
    }
}
