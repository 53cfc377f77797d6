using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Records;

namespace Ingest.Commands.Inspect;

/// <summary>Tells the user about each damaged stretch of an input on standard error, and counts them.</summary>
/// <param name="remains">The view for the fields that could be read of a damaged record.</param>
internal sealed class DamageReport(CommandContext context, string path, Input input, ITreeView remains)
{
    /// <summary>Later stretches are only counted.</summary>
    public const int MaxShown = 100;

    private long _count;
    private long _byteCount;
    private long? _firstUnshownOffset;
    private Reject? _failure;

    public void Add(FoundDamage damage)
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

        damage.ShowFields(remains);
        (remains as IViewForPeople)?.Flush();
        context.Out.Flush();
        var size = Quantity.Count(reject.ByteCount, "byte");
        context.Notify($"{path}: damage at offset {reject.Key.Offset}, {size}: {reject.Reason}");
        foreach (var line in FailureDump.Lines(reject, input))
        {
            context.Error.WriteLine(line);
        }
    }

    /// <exception cref="WrongInputException">There was damage, or the input could not be read to its end.</exception>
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
