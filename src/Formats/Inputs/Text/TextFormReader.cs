using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Text;

/// <param name="Index">Where in the line it is.</param>
/// <param name="MayBeCut">On a last line with no line break, the text may merely stop here.</param>
internal readonly record struct TextMistake(int Index, string Cause, bool MayBeCut = false);

/// <summary>Turns text into the bytes that it spells. This part goes through the lines, and words mistakes.</summary>
/// <param name="messages">Given if each line is a message. A mistake then costs only its line.</param>
/// <param name="isGrowing">The last line may be only the start of one.</param>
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
        // What is still to come may settle it.
        var mayChange = isGrowing && Lines.IsExhausted;
        Stop(new InputProblem(Describe(line, column, cause), mayChange));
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
        if (isUnfinished && isGrowing && (HasMessages || !IsSafeUnfinished(line)))
        {
            StopInside("a line");
            return;
        }

        var isRestOfBadLine = Lines.EarlierCharacters > 0 && Output.Flaw is not null;
        if (!isRestOfBadLine && Read(line) is { } mistake)
        {
            var description = Describe(Lines.Number, Lines.EarlierCharacters + mistake.Index + 1, mistake.Cause);
            if (!HasMessages)
            {
                Stop(new InputProblem(description, isUnfinished && mistake.MayBeCut));
                return;
            }

            Output.Flaw ??= description;
            Recover();
        }

        if (HasMessages && Lines.End != LineEnd.Continues && !IsInsideMessage)
        {
            Output.EndMessage();
        }
    }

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
