namespace Ingest.Formats.Inputs.Layers;

/// <summary>Why an input's content ends early, or is not read at all.</summary>
/// <param name="IsCut">The stored bytes only stop too soon, so the rest may still arrive.</param>
internal sealed record InputProblem(string Message, bool IsCut = false)
{
    public override string ToString() => Message;
}
