namespace Ingest.Formats.Inputs;

/// <summary>Why an input's content ends where it does, when that is not its proper end.</summary>
/// <param name="IsCut">The stored bytes merely stop early, so the rest may yet arrive.</param>
internal sealed record InputProblem(string Message, bool IsCut = false)
{
    public override string ToString() => Message;
}
