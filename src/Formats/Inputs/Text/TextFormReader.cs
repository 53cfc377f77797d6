using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Text;

/// <summary>
/// Turns text into the bytes that it spells. This class goes through the lines and reports mistakes with their place;
/// a subclass reads each line.
/// </summary>
/// <param name="name">What problems call the form, such as "hex".</param>
/// <param name="messages">Given if each line is a message. A mistake then costs only its line.</param>
/// <param name="isGrowing">The text is still being written, so its last line may be unfinished.</param>
internal abstract class TextFormReader(IInputBytes text, string name, MessageIndex? messages, bool isGrowing)
    : IForwardReader
{
    private bool _hasStarted;
    private bool _hasEnded;

    public InputProblem? Problem { get; private set; }

    protected TextLines Lines { get; } = new(text);

    protected SpeltBytes Output { get; } = new(messages);

    protected bool HasMessages => messages is not null;

    protected bool IsGrowing => isGrowing;

    /// <summary>The message goes on after this line, as a packet in a dump does.</summary>
    protected virtual bool IsInsideMessage => false;

    public ReadOnlySpan<byte> Next()
    {
        if (!_hasStarted)
        {
            _hasStarted = true;
            Survey(Lines.PeekStart());
        }

        if (Output.IsEmpty)
        {
            Output.Clear();
            while (!_hasEnded && !Output.IsFull)
            {
                ReadLine();
            }
        }

        return Output.Take();
    }

    public void Dispose() => Lines.Dispose();

    /// <summary>Sees the start of the text before any of it is read.</summary>
    protected abstract void Survey(ReadOnlySpan<char> start);

    /// <summary>Takes a line, or a part of a very long one.</summary>
    protected abstract TextMistake? Read(Span<char> line);

    /// <summary>Whether the start of a line means the same however the line goes on.</summary>
    protected abstract bool IsSafeUnfinished(ReadOnlySpan<char> line);

    /// <summary>Ends the text. Returns what it ends in the middle of, such as "a byte", if it does.</summary>
    protected abstract string? Finish();

    /// <summary>Forgets what was under way when a mistake came.</summary>
    protected abstract void Recover();

    /// <summary>Ends the text for a mistake that no line could get past.</summary>
    protected void Refuse(long line, long column, string cause)
    {
        // The survey has seen all that there is so far, and more text may remove the doubt.
        var mayChange = isGrowing && Lines.IsExhausted;
        Stop(new InputProblem(Describe(line, column, cause), IsCut: mayChange));
    }

    private string Describe(long line, long column, string cause) =>
        $"the {name} text is wrong at line {line}, column {column}: {cause}";

    private void ReadLine()
    {
        if (!Lines.TryRead(out var line))
        {
            End();
            return;
        }

        var isUnfinished = Lines.End == LineEnd.EndOfText;
        if (isUnfinished && MustWaitForRestOf(line))
        {
            StopInside("a line");
            return;
        }

        var isRestOfBadLine = Lines.EarlierCharacters > 0 && Output.Flaw is not null;
        var outcome = isRestOfBadLine ? null : Read(line);
        if (outcome is { } mistake)
        {
            var column = Lines.EarlierCharacters + mistake.Index + 1;
            var description = Describe(Lines.Number, column, mistake.Cause);
            if (!HasMessages)
            {
                Stop(new InputProblem(description, IsCut: isUnfinished && mistake.MayBeCut));
                return;
            }

            Output.Flaw ??= description;
            Recover();
        }

        var endsMessage = HasMessages && Lines.End != LineEnd.Continues && !IsInsideMessage;
        if (endsMessage)
        {
            Output.EndMessage();
        }
    }

    private bool MustWaitForRestOf(ReadOnlySpan<char> line) => isGrowing && (HasMessages || !IsSafeUnfinished(line));

    private void End()
    {
        if (Finish() is { } unfinished)
        {
            StopInside(unfinished);
        }
        else
        {
            Stop(Problem);
        }
    }

    private void StopInside(string unfinished)
    {
        var message = $"the {name} text is cut short: it ends in the middle of {unfinished}, at line {Lines.Number}";
        Stop(new InputProblem(message, IsCut: true));
    }

    private void Stop(InputProblem? problem)
    {
        Problem = problem;
        _hasEnded = true;
        Output.EndMessage();
    }
}
