using System.Diagnostics;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Identity;

namespace Ingest.Sources.Files.Loading;

/// <summary>What all the readers of one loader share.</summary>
/// <param name="HeaderRows">Scratch room.</param>
/// <param name="ShouldPause">Asked between batches, with the time that the file has had.</param>
internal sealed record ReaderContext(
    TablePlan Plan,
    UnitBuilder Units,
    RowBatch HeaderRows,
    Func<TimeSpan, bool> ShouldPause,
    Action<long, OpenFile> OnProgress
)
{
    public BatchDecoder HeaderDecoder { get; } = new(Plan.Read);
}

/// <summary>
/// Reads what is not stored yet of one claimed file into units: the gaps that a crash left, then all that is new.
/// </summary>
internal sealed class SourceReader(
    ReaderContext context,
    OpenFile file,
    KnownSource? known,
    SourceLoad load,
    CancellationToken cancellation
)
{
    private readonly UnitBuilder _units = context.Units;
    private readonly long _started = Stopwatch.GetTimestamp();
    private InputReader _reader = file.Reader;
    private ContentHasher _hasher = file.Hasher;
    private FilePart? _part;
    private long _tailLength;
    private bool _owesHeader = known?.HeaderHash != file.HeaderHash;
    private bool _hasHeaderRow = known?.HeaderHash is not null;

    private FilePart Part => _part ??= _units.AddPart(load, file.RecordsStart);

    /// <summary>
    /// Always closes the claim, so that whatever became of the file, other workers may have it afterwards.
    /// </summary>
    public void Read(IEnumerable<SourceRange> stored)
    {
        try
        {
            var isWhole = known is { Length: > 0 } ? FillGaps(stored) && Resume() && ReadOn() : ReadFirst() && ReadOn();
            if (isWhole && _reader.State == ReaderState.Failed)
            {
                Abandon(FileResult.Failed, file.Input.Explain(_reader.Problem!));
            }
            else if (!(isWhole && TryFinish()) && Part.Closing is null)
            {
                Abandon(FileResult.Interrupted, FileReport.Changed);
            }
        }
        catch (IOException failure)
        {
            Abandon(FileResult.Unreadable, failure.Message);
        }
    }

    private bool ReadFirst()
    {
        if (file.FirstBatch is { } batch)
        {
            Add(batch, isBorrowed: false, isNew: true);
        }

        return true;
    }

    private bool FillGaps(IEnumerable<SourceRange> stored)
    {
        var from = new Checkpoint(file.RecordsStart, 0);
        foreach (var range in stored.Append(new SourceRange(known!.Length, known.Length)))
        {
            if (file.RecordsStart + range.Start > from.Offset && !FillGap(from, file.RecordsStart + range.Start))
            {
                return false;
            }

            from = new Checkpoint(file.RecordsStart + range.End, range.EndIndex);
        }

        return true;
    }

    private bool FillGap(Checkpoint from, long until)
    {
        _reader = context.Plan.Readers.Open(file.Input, isComplete: true, writtenEnd: null, observer: null);
        _reader.Seek(from, until);
        while (NextBatch() is { } batch)
        {
            if (file.Input.HasChanged || load.IsFenced)
            {
                return false;
            }

            if (batch.End.Offset > until)
            {
                break;
            }

            batch.IsDamagedTail = false;
            Add(batch, isBorrowed: true, isNew: false);
            from = batch.End;
        }

        if (from.Offset != until && !file.Input.HasChanged)
        {
            Abandon(
                FileResult.Failed,
                "its load was begun with a layout that cuts it into other records. "
                    + "Finish it with that layout, or run 'ingest forget' on it"
            );
        }

        return from.Offset == until;
    }

    private bool Resume()
    {
        if (ContentHasher.Resume(ContentDigest.Of(known!), file.Input, file.RecordsStart) is not { } hasher)
        {
            return false;
        }

        _hasher = hasher;
        _reader = file.FramePast(known, context.Plan, hasher.Append);
        return true;
    }

    private bool ReadOn()
    {
        while (NextBatch() is { } batch)
        {
            if (file.Input.HasChanged || load.IsFenced)
            {
                return false;
            }

            Add(batch, isBorrowed: true, isNew: true);
            if (
                !batch.IsDamagedTail
                && file.Input.IsPlainFile
                && context.ShouldPause(Stopwatch.GetElapsedTime(_started))
            )
            {
                Close(
                    file.Report(FileResult.Interrupted),
                    SourceState.Loading,
                    ending: default,
                    file.Seen,
                    isSettled: false
                );
                return false;
            }
        }

        return !file.Input.HasChanged;
    }

    private FramedBatch? NextBatch()
    {
        cancellation.ThrowIfCancellationRequested();
        var batch = _units.Borrow();
        if (_reader.ReadBatch(batch, _units.NextBatchBytes))
        {
            context.OnProgress(load.Claim.SourceId, file);
            return batch;
        }

        _units.Return(batch);
        return null;
    }

    /// <summary>
    /// A unit is submitted only when there is more to come, so that a file's last batch commits with the end of its
    /// claim.
    /// </summary>
    private void Add(FramedBatch batch, bool isBorrowed, bool isNew)
    {
        var follows = _part is not { Batches: [.., var last] } || last.End == batch.Start;
        if (!follows || (_units.IsFull && _tailLength == 0))
        {
            Submit();
        }

        _units.AddBatch(Part, batch, isBorrowed);
        if (batch.IsDamagedTail)
        {
            _tailLength += batch.End.Offset - batch.Start.Offset;
        }
        else if (isNew)
        {
            Part.Content = _hasher.ToDigest().ToStored(batch.End.Index);
        }
    }

    private void Submit()
    {
        if (_part is not null && _owesHeader)
        {
            WriteHeader();
        }

        _part = null;
        _units.Submit(cancellation);
    }

    /// <returns>False if the file turns out to have changed.</returns>
    private bool TryFinish()
    {
        var framedLength = _hasher.Length;
        var isFinished = _reader.State == ReaderState.Finished;
        if (isFinished && file.WrittenEnd is null)
        {
            _hasher.ReadUpTo(long.MaxValue, file.Input, file.RecordsStart);
        }

        if (file.Input.HasChanged)
        {
            return false;
        }

        var footerLength = _hasher.Length - framedLength;
        var isAtEnd = file.Request.IsComplete || (isFinished && file.Input.Problem is null);
        var ending =
            _tailLength + footerLength > 0
                ? new FileEnding(_tailLength + footerLength, _hasher.Hash, _tailLength, 0)
                : default;
        var report = file.Report(isAtEnd ? FileResult.Loaded : FileResult.Growing) with
        {
            TrailingZeroBytes = file.TrailingZeroBytes,
            WasOverwritten = file.Input.IsOverwritten(),
            EarlierRejectedBytes = known is { IsFinished: false }
                ? known.RejectedBytes - (known.Ending.TailLength - known.Ending.TailSkippedBytes)
                : 0,
        };

        // The header row has the footer's fields too.
        _owesHeader |= footerLength > 0 || known?.Ending.Length > known?.Ending.TailLength;
        Close(report, isAtEnd ? SourceState.Loaded : SourceState.Loading, ending, file.Seen, file.IsSettled);
        return true;
    }

    /// <summary>Keeps the whole records that were read, and leaves the file to be looked at again.</summary>
    private void Abandon(FileResult result, string reason)
    {
        Part.Batches.RemoveAll(batch => batch.IsDamagedTail);
        _owesHeader = false;
        Close(file.Report(result, reason), SourceState.Loading, ending: default, seen: null, isSettled: false);
    }

    private void Close(FileReport report, string state, FileEnding ending, FileSighting? seen, bool isSettled)
    {
        if (_owesHeader)
        {
            WriteHeader();
        }

        var part = Part;
        part.Closing = new ClaimClosing(
            load.PartCount,
            state,
            report.InputProblem ?? report.Detail,
            ending,
            seen,
            isSettled
        );
        load.Close(
            report with
            {
                SourceId = load.Claim.SourceId,
                StartsWithZeros = file.StartsWithZeros && known is not { Length: > 0 },
            }
        );
    }

    private void WriteHeader()
    {
        context.HeaderRows.Clear();
        if (_reader.Header is { } header)
        {
            context.HeaderDecoder.WriteHeader(header, new RecordOrigin(load.Claim.SourceId), context.HeaderRows);
            context.HeaderDecoder.Cursor.Release();
        }

        var part = Part;
        if (load.PartCount > 1 && _hasHeaderRow)
        {
            // The row to replace may be in a unit that is still on its way.
            _units.AwaitSubmitted(cancellation);
        }

        part.Header = new HeaderRows(
            file.HeaderHash,
            _hasHeaderRow,
            file.RecordsStart,
            file.Header ?? [],
            HeaderRows.Take(context.HeaderRows)
        );
        (_owesHeader, _hasHeaderRow) = (false, true);
    }
}
