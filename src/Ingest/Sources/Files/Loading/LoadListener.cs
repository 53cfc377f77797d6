using Ingest.Formats.Inputs;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Loading;

/// <summary>How the owner of a <see cref="FileLoader"/> follows and steers it.</summary>
/// <param name="OnReport">Called on any thread.</param>
internal sealed record LoadListener(Action<FileReport> OnReport)
{
    /// <summary>Told of each batch after a file's first, with the id of its source.</summary>
    public Action<long, Input>? OnProgress { get; init; }

    /// <summary>Asked between a plain file's batches, with the time it has had, whether it should make way.</summary>
    public Func<TimeSpan, bool>? ShouldPause { get; init; }
}
