using Ingest.Parsers.Inputs.Archives;
using Ingest.Parsers.Inputs.Text;

namespace Ingest.Parsers.Inputs;

/// <summary>
/// The content of a file or a pipe, with its compression and text form undone. A file is read up to the length that it
/// had when opened, whether it then grows, is renamed or is deleted: open it again to see more.
/// </summary>
internal sealed class Input : IInputBytes, IDisposable
{
    public const string StandardInputPath = "-";

    private readonly List<IInputLayer> _layers;
    private readonly InputOptions _options;

    private Input(IInputLayer stored, InputOptions options)
    {
        _layers = [stored];
        _options = options;
        try
        {
            AddLayers();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>What was found or asked for; never <see cref="Compression.Auto"/>.</summary>
    public Compression Compression { get; private set; } = Compression.None;

    /// <summary>The content is the file itself, so its length is free and reads may go anywhere.</summary>
    public bool IsPlainFile => Content is FileLayer;

    /// <summary>The file's size on disk; null for a pipe.</summary>
    public long? StoredLength => (_layers[0] as FileLayer)?.Length;

    /// <summary>How far into the file on disk the last read went, for progress against <see cref="StoredLength"/>.</summary>
    public long StoredPosition => (_layers[0] as FileLayer)?.Position ?? 0;

    /// <summary>Why the content ends early, once reading has reached that end. Check it after the last batch, and for an empty input.</summary>
    public InputProblem? Problem => _layers.Select(layer => layer.Problem).FirstOrDefault(problem => problem is not null);

    public long Length => Content.Length;

    private IInputLayer Content => _layers[^1];

    /// <summary>Opens a file, a named pipe or <see cref="StandardInputPath"/>. Bad content never throws: see <see cref="Problem"/>.</summary>
    /// <exception cref="IOException">The file is missing or unreadable. Reads may throw it too.</exception>
    /// <exception cref="UnauthorizedAccessException">Permission is lacking, or the path is a folder.</exception>
    public static Input Open(string path, InputOptions options)
    {
        if (path == StandardInputPath)
        {
            return Open(Console.OpenStandardInput(), options);
        }

        return Open(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0), options);
    }

    /// <summary>Takes over a file or named pipe that the caller opened, say to learn its identity first.</summary>
    public static Input Open(FileStream file, InputOptions options) => file.CanSeek ? new(new FileLayer(file), options) : Open((Stream)file, options);

    /// <summary>Takes over a stream that is read once, and keeps what it reads in a temporary file.</summary>
    public static Input Open(Stream pipe, InputOptions options) => new(new SpooledLayer(new PipeReader(pipe)), options);

    public int Read(long offset, Span<byte> destination) => Content.Read(offset, destination);

    /// <summary>Adds to the reason why an input failed as a whole what its packaging suggests, such as a flag that is missing.</summary>
    public string Explain(string failure)
    {
        var advice = Problem?.Message ?? InputAdvice.For(Content, Compression, _options);
        return advice is null ? failure : $"{failure.TrimEnd('.')}; {advice}";
    }

    public void Dispose()
    {
        foreach (var layer in Enumerable.Reverse(_layers))
        {
            layer.Dispose();
        }
    }

    private void AddLayers()
    {
        // Text and an archive may hold each other either way round: log.hex.gz, or the base64 of log.gz.
        if (_options.Text != TextForm.None)
        {
            if (_options.Compression != Compression.None && ArchiveReader.Recognise(Content) != Compression.None)
            {
                AddArchive();
            }

            AddLayer(text => _options.Text == TextForm.Hex ? new HexReader(text) : new Base64Reader(text));
        }

        if (Compression == Compression.None)
        {
            AddArchive();
        }
    }

    private void AddArchive()
    {
        var isRecognised = _options.Compression == Compression.Auto;
        Compression = isRecognised ? ArchiveReader.Recognise(Content) : _options.Compression;
        if (Compression != Compression.None)
        {
            AddLayer(archive => ArchiveReader.Create(Compression, archive, isRecognised));
        }
    }

    private void AddLayer(Func<IInputBytes, IForwardReader> start)
    {
        var below = Content;
        _layers.Add(_options.NeedsRandomAccess ? new SpooledLayer(start(below)) : new StreamedLayer(() => start(below)));
    }
}
