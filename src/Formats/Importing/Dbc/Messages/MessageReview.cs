using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Dbc.Messages;

/// <summary>Leaves out what cannot be decoded, with a warning, and gives each multiplexed signal its switch.</summary>
internal sealed class MessageReview(List<Diagnostic> warnings)
{
    private const int MaxMultiplexerDepth = 32;

    /// <summary>Vector's editor keeps the signals that belong to no message under this name.</summary>
    private const string Orphanage = "VECTOR__INDEPENDENT_SIG_MSG";

    /// <exception cref="DiagnosticException">Multiplexers depend on each other.</exception>
    public static List<CanMessage> Usable(List<CanMessage> messages, List<Diagnostic> warnings)
    {
        var review = new MessageReview(warnings);
        var usable = review.WithDistinctIds(messages.FindAll(review.CanBeSent));
        usable.ForEach(review.ReviewSignals);
        return usable;
    }

    private static string? WhyUnreadable(CanSignal signal) =>
        signal switch
        {
            { Bits.Length: 0 or > SignalBits.MaxLength } =>
                $"it has {signal.Bits.Length} bits, and a signal may have 1 to {SignalBits.MaxLength}",
            { IsFloat: true, Bits.Length: not (16 or 32 or 64) } =>
                $"it is a float of {signal.Bits.Length} bits, and floats have 16, 32 or 64",
            { Multiplexer: { } multiplexer } when WhyUnreadable(multiplexer) is not null =>
                $"its multiplexer '{multiplexer.Name}' is skipped",
            _ => null,
        };

    private static void RefuseCircle(CanSignal signal)
    {
        var depth = 0;
        for (var above = signal.Multiplexer; above is not null; above = above.Multiplexer)
        {
            if (++depth > MaxMultiplexerDepth)
            {
                throw signal.Place.Error(
                    $"The multiplexers of '{signal.Name}' form a circle, or nest more than {MaxMultiplexerDepth} "
                        + "deep. Correct the SG_MUL_VAL_ lines of its message."
                );
            }
        }
    }

    private bool CanBeSent(CanMessage message)
    {
        if (message.Name == Orphanage)
        {
            if (message.Signals.Count > 0)
            {
                warnings.Add(message.Place.Warning("These signals are skipped, as they belong to no message."));
            }

            return false;
        }

        if (message.Id.Number > CanId.MaxExtended)
        {
            warnings.Add(message.Place.Warning($"'{message.Name}' is skipped, as its id has more than 29 bits."));
            return false;
        }

        return true;
    }

    private List<CanMessage> WithDistinctIds(List<CanMessage> messages)
    {
        var latest = new Dictionary<CanId, CanMessage>();
        foreach (var message in messages)
        {
            if (latest.TryGetValue(message.Id, out var earlier))
            {
                var later = $"'{message.Name}' on line {message.Place.Position.Line}";
                warnings.Add(earlier.Place.Warning($"'{earlier.Name}' is skipped, as {later} has the same id."));
            }

            latest[message.Id] = message;
        }

        return messages.FindAll(message => latest[message.Id] == message);
    }

    private void ReviewSignals(CanMessage message)
    {
        FindMultiplexers(message);
        message.Signals.ForEach(RefuseCircle);
        message.Signals.RemoveAll(signal => !CanBeRead(signal));
        foreach (var signal in message.Signals.Where(signal => signal.Bits.EndByte > message.DeclaredBytes))
        {
            var problem = $"'{signal.Name}' needs {signal.Bits.EndByte} bytes, but its message has";
            warnings.Add(signal.Place.Warning($"{problem} {message.DeclaredBytes}. It is NULL in shorter frames."));
        }
    }

    private bool CanBeRead(CanSignal signal)
    {
        if (WhyUnreadable(signal) is not { } reason)
        {
            return true;
        }

        warnings.Add(signal.Place.Warning($"'{signal.Name}' is skipped: {reason}."));
        return false;
    }

    /// <summary>A multiplexed signal with no <c>SG_MUL_VAL_</c> line depends on the one at the top.</summary>
    private void FindMultiplexers(CanMessage message)
    {
        var tops = message.Signals.FindAll(signal => signal is { IsMultiplexer: true, MultiplexerValues: [] });
        var waiting = message.Signals.FindAll(signal => signal is { Multiplexer: null, MultiplexerValues: [_, ..] });
        if (tops is [var top])
        {
            waiting.ForEach(signal => signal.Multiplexer = top);
        }
        else if (waiting is [var first, ..])
        {
            warnings.Add(
                first.Place.Warning(
                    $"Nothing says which signal multiplexes '{first.Name}', so it and others like it are read from "
                        + $"every frame of '{message.Name}'. Mark one signal with M, or add SG_MUL_VAL_ lines."
                )
            );
        }
    }
}
