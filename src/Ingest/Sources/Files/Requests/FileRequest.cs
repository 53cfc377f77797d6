using Ingest.Formats.Inputs;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Requests;

/// <summary>Asks for one file to be read as it is now.</summary>
/// <param name="Path">Its full path in the store.</param>
/// <param name="IsComplete">The file has stopped growing, so an unfinished end is damage.</param>
internal sealed record FileRequest(IObjectStore Store, string Path, bool IsComplete)
{
    public const string StandardInputName = "standard input";

    /// <summary>Where the zeros at its end began at the last reading. If that has moved, it is not complete.</summary>
    public long? WrittenEnd { get; init; }

    /// <summary>With a seal, all of the file is compared with the ledger, and the report has that seal.</summary>
    public Sealing Sealing { get; init; }

    /// <summary>Null if a layout is given.</summary>
    public Recognition? Recognition { get; init; }

    /// <summary>What the ledger calls it.</summary>
    public string Name => Path == Input.StandardInputPath ? StandardInputName : Path;

    /// <inheritdoc cref="IObjectStore.Open"/>
    public OpenObject Open(InputOptions options) =>
        Recognition?.Open(this, options) ?? Store.Open(Path, options, Sealing);

    /// <inheritdoc cref="IObjectStore.OpenContent"/>
    public Input OpenContent(InputOptions options) =>
        Recognition?.Open(this, options).Content ?? Store.OpenContent(Path, options);

    /// <summary>Whether a writer has filled some of the zeros at its end since it was last read.</summary>
    public bool HasWrittenEndMoved(long? presentEnd) =>
        WrittenEnd is not null && presentEnd is not null && presentEnd != WrittenEnd;
}
