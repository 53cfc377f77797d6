using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Commands.Inspect;

/// <summary>Tells the user on standard error about each damaged stretch and unshown value, and counts them.</summary>
/// <param name="remains">The view for the fields that could be read of a damaged record.</param>
internal sealed class DamageReport(CommandContext context, string path, Input input, ITreeView remains)
    : IInspectionReport
{
    /// <summary>Later stretches, and later values, are only counted.</summary>
    public const int MaxShown = 100;

    private long _count;
    private long _byteCount;
    private long _unshownValueCount;
    private long _badPayloadCount;
    private long? _firstUnshownOffset;
    private Reject? _failure;

    public void AddDamage(FoundDamage damage)
    {
        var reject = damage.Reject;
        if (damage.IsFatal)
        {
            damage.ShowFields(remains);
            _failure = reject;
            return;
        }

        _count++;
        _byteCount += reject.ByteCount;
        if (_count > MaxShown)
        {
            _firstUnshownOffset ??= reject.Key.Offset;
            return;
        }

        // A view for people has the fields in their place among the records. Otherwise they are part of the message.
        if (remains is IViewForPeople)
        {
            damage.ShowFields(remains);
            Describe(reject);
        }
        else
        {
            Describe(reject);
            damage.ShowFields(remains);
        }
    }

    public void AddUnshownValue(DataException failure)
    {
        _unshownValueCount++;
        if (_unshownValueCount <= MaxShown)
        {
            Notify($"a value that a load does not store is shown as null: {failure.Message}");
        }
    }

    public void AddBadPayload(DataException failure)
    {
        _badPayloadCount++;
        if (_badPayloadCount <= MaxShown)
        {
            Notify($"a payload that does not decode is shown as null: {failure.Message}");
        }
    }

    public void NoteRenumbering(string arrayName, long ownIndex, int newIndex) =>
        Notify(
            "--eval sees only the good records that are selected, and numbers them from 0, "
                + $"so its {arrayName}[{newIndex}] is the input's {arrayName}[{ownIndex}]."
        );

    /// <exception cref="WrongInputException">Some of the input could not be read or shown.</exception>
    public void ThrowIfAny(InspectionEnd end)
    {
        if (_failure is not null)
        {
            if (_count > 0)
            {
                context.Notify($"{path}: {Summary()}");
            }

            var dump = _failure.Field is null ? [] : FailureDump.Lines(_failure, input);
            throw new WrongInputException(string.Join('\n', [$"{path}: {input.Explain(_failure.Reason)}", .. dump]));
        }

        var problem = end.IsCutShort ? null : input.Problem;
        if (_count > 0)
        {
            // With no good record, the way in which the input is packed or written may be the cause.
            var needsExplaining = problem is not null || end.RecordCount == 0;
            var summary = needsExplaining ? input.Explain(Summary()) : Summary();
            throw new WrongInputException($"{path}: {summary}");
        }

        if (problem is not null)
        {
            throw new WrongInputException($"{path}: {problem.Message}");
        }

        if (_unshownValueCount > 0)
        {
            var values = Quantity.Count(_unshownValueCount, "value");
            throw new WrongInputException($"{path}: no damage, but {values} could not be shown");
        }
    }

    private void Describe(Reject reject)
    {
        var size = Quantity.Count(reject.ByteCount, "byte");
        Notify($"damage at {reject.Key.Where}, {size}: {reject.Reason}");
        foreach (var line in FailureDump.Lines(reject, input))
        {
            context.Error.WriteLine(line);
        }
    }

    /// <summary>Writes a message after all that has been shown so far.</summary>
    private void Notify(string message)
    {
        (remains as IViewForPeople)?.Flush();
        context.Out.Flush();
        context.Notify($"{path}: {message}");
    }

    private string Summary()
    {
        var stretches = Quantity.Count(_count, "damaged stretch", "damaged stretches");
        var size = Quantity.Count(_byteCount, "byte");
        var summary = $"{stretches}, {size} in all";
        return _firstUnshownOffset is { } offset
            ? $"{summary}. The first {MaxShown} are shown; --offset {offset} shows the next"
            : summary;
    }
}
