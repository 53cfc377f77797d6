using Ingest.Parsers.Framing;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Reading;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Loading;

/// <summary>Reads what is not stored yet of a claimed file: the gaps that a crash left, then what is new.</summary>
internal sealed class ClaimReader(
    OpenFile file,
    KnownSource? known,
    PartBuilder parts,
    LoadListener listener,
    TimeProvider time
)
{
    private const string OtherRecords =
        "its load was begun with a layout that cuts it into other records. "
        + "Finish it with that layout, or run 'ingest forget' on it";

    private readonly long _started = time.GetTimestamp();
    private ContentHasher _hasher = file.Hasher;

    private bool MustStop => file.Input.HasChanged || parts.Load.IsFenced;

    /// <summary>
    /// Always closes the claim, so that whatever became of the file, other workers may have it afterwards.
    /// </summary>
    public void Read(IEnumerable<SourceRange> stored)
    {
        try
        {
            if (TryReadRecords(stored))
            {
                Finish();
            }

            if (!parts.IsClosed)
            {
                parts.Abandon(file.Report(FileResult.Interrupted, FileReport.Changed));
            }
        }
        catch (IOException failure)
        {
            parts.Abandon(file.Report(FileResult.Unreadable, failure.Message));
        }
    }

    /// <returns>False if reading stopped before the end, as do the other methods that try.</returns>
    private bool TryReadRecords(IEnumerable<SourceRange> stored)
    {
        if (known is { Length: > 0 })
        {
            return TryFillGaps(stored, known.Length) && TryResumeAfter(known) && TryReadNew();
        }

        if (file.FirstBatch is { } first)
        {
            parts.AddNew(first, _hasher);
        }

        return TryReadNew();
    }

    private bool TryFillGaps(IEnumerable<SourceRange> stored, long knownLength)
    {
        var from = file.Places.Start;
        foreach (var range in stored.Append(new SourceRange(knownLength, knownLength)))
        {
            var until = file.RecordsStart + range.Start;
            if (until > from.Offset && !TryFillGap(from, until))
            {
                return false;
            }

            from = file.Places.EndOf(range);
        }

        return true;
    }

    private bool TryFillGap(Checkpoint from, long until)
    {
        parts.Reader = file.OpenReaderBetween(from, until);
        var reached = from.Offset;
        while (NextBatch() is { } batch)
        {
            if (MustStop)
            {
                return false;
            }

            if (batch.End.Offset > until)
            {
                break;
            }

            batch.IsDamagedTail = false;
            parts.Add(batch);
            reached = batch.End.Offset;
        }

        if (reached != until && !file.Input.HasChanged)
        {
            parts.Abandon(file.Report(FileResult.Failed, OtherRecords));
        }

        return reached == until;
    }

    private bool TryResumeAfter(KnownSource source)
    {
        if (ContentHasher.Resume(ContentDigest.Of(source), file.Input, file.RecordsStart) is not { } hasher)
        {
            return false;
        }

        _hasher = hasher;
        parts.Reader = file.OpenReaderAfter(source, hasher.Append);
        return true;
    }

    private bool TryReadNew()
    {
        while (NextBatch() is { } batch)
        {
            if (MustStop)
            {
                return false;
            }

            parts.AddNew(batch, _hasher);
            if (!batch.IsDamagedTail && ShouldPause())
            {
                parts.Close(
                    file.Report(FileResult.Interrupted),
                    SourceState.Loading,
                    ending: default,
                    isSettled: false
                );
                return false;
            }
        }

        return !file.Input.HasChanged;
    }

    /// <summary>An archive never pauses, as it would have to be unpacked from its start again.</summary>
    private bool ShouldPause() =>
        file.Input.IsPlainFile && listener.ShouldPause?.Invoke(time.GetElapsedTime(_started)) == true;

    private FramedBatch? NextBatch()
    {
        var batch = parts.ReadBatch();
        if (batch is not null)
        {
            listener.OnProgress?.Invoke(parts.Load.Claim.SourceId, file.Input);
        }

        return batch;
    }

    /// <summary>Hashes the footer and closes the claim, unless the file turns out to have changed.</summary>
    private void Finish()
    {
        if (parts.Reader.State == ReaderState.Failed)
        {
            parts.Abandon(file.Report(FileResult.Failed, file.Input.Explain(parts.Reader.Problem!)));
            return;
        }

        var framedLength = _hasher.Length;
        var isFinished = parts.Reader.State == ReaderState.Finished;
        if (isFinished && file.WrittenEnd is null)
        {
            _hasher.ReadUpTo(long.MaxValue, file.Input, file.RecordsStart);
        }

        if (file.Input.HasChanged)
        {
            return;
        }

        var endingLength = parts.TailLength + _hasher.Length - framedLength;
        var ending =
            endingLength > 0
                ? new FileEnding(endingLength, _hasher.Hash, parts.TailLength, TailSkippedBytes: 0)
                : default;
        var isAtEnd = file.Request.IsComplete || (isFinished && file.Input.Problem is null);
        var report = file.Report(isAtEnd ? FileResult.Loaded : FileResult.Growing) with
        {
            TrailingZeroBytes = file.TrailingZeroBytes,
            WasOverwritten = file.Input.IsOverwritten(),
            EarlierRejectedBytes = known is { IsFinished: false } ? RejectTrial.RejectedBytesBeforeTail(known) : 0,
        };

        // The header row has the footer's fields too.
        var hasFooter = _hasher.Length > framedLength;
        var hadFooter = known?.Ending.Length > known?.Ending.TailLength;
        if (hasFooter || hadFooter)
        {
            parts.RenewHeader();
        }

        parts.Close(report, isAtEnd ? SourceState.Loaded : SourceState.Loading, ending, file.IsSettled);
    }
}
