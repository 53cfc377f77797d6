using Ingest.Tests.Sources.Files;

namespace Ingest.Tests.Pipeline;

/// <summary>A log, with the writer that has it open or mapped.</summary>
internal sealed class RestlessFile(string path) : IDisposable
{
    public string Path => path;

    public List<int> Numbers { get; } = [];

    public FileStream? Stream { get; init; }

    public MappedWriter? Mapping { get; init; }

    public void Dispose()
    {
        Stream?.Dispose();
        Mapping?.Dispose();
    }
}
