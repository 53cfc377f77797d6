using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Text;
using Ingest.Formats.Inputs.Text.Hex;
using Ingest.Formats.Recognising;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs;

/// <summary>
/// The content of a file or a pipe, with its compression and text form undone. A file is read up to the length that it
/// had when opened, whether it then grows, is renamed or is deleted: open it again to see more.
/// What is plainly not records has no content, and a <see cref="Problem"/> that names it.
/// </summary>
internal sealed class Input : IInputBytes, IDisposable
{
    public const string StandardInputPath = "-";

    /// <summary>An archive can be made to hold itself.</summary>
    private const int MaxArchiveLayers = 4;

    private readonly List<IInputLayer> _layers;
    private readonly InputOptions _options;
    private MessageIndex? _messageIndex;
    private int _archiveCount;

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

    /// <summary>
    /// How far into the file on disk the last read went, for progress against <see cref="StoredLength"/>.
    /// </summary>
    public long StoredPosition => (_layers[0] as FileLayer)?.Position ?? 0;

    /// <summary>
    /// Why the content ends early, once reading has reached that end. Check it after the last batch, and for an empty
    /// input.
    /// </summary>
    public InputProblem? Problem =>
        IsRefused
            ? Content.Problem
            : _layers.Select(layer => layer.Problem).FirstOrDefault(problem => problem is not null);

    /// <summary>It is not records, or while it grows is too short to tell.</summary>
    public bool IsRefused => Content is RefusedLayer;

    public IMessageBounds? Messages { get; private set; }

    /// <summary>
    /// The file was cut or overwritten while it was read, so what was read last may be of other content.
    /// </summary>
    public bool HasChanged => _layers[0] is FileLayer { Problem: not null };

    public long Length => Content.Length;

    private IInputLayer Content => _layers[^1];

    /// <summary>
    /// Opens a file, a named pipe or <see cref="StandardInputPath"/>. Bad content never throws: see
    /// <see cref="Problem"/>.
    /// </summary>
    /// <exception cref="IOException">The file is missing or unreadable. Reads may throw it too.</exception>
    /// <exception cref="UnauthorizedAccessException">Permission is lacking, or the path is a folder.</exception>
    public static Input Open(string path, InputOptions options)
    {
        if (path == StandardInputPath)
        {
            return Open(Console.OpenStandardInput(), options);
        }

        return Open(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0),
            options
        );
    }

    /// <summary>Takes over a file or named pipe that the caller opened, say to learn its identity first.</summary>
    public static Input Open(FileStream file, InputOptions options) =>
        file.CanSeek ? OpenSeekable(file, options) : Open((Stream)file, options);

    /// <summary>Takes over an unbuffered stream that can seek, and reads it as it reads a file.</summary>
    public static Input OpenSeekable(Stream stream, InputOptions options) => new(new FileLayer(stream), options);

    /// <summary>Takes over a stream that is read once, and keeps what it reads in a temporary file.</summary>
    public static Input Open(Stream pipe, InputOptions options) => new(new SpooledLayer(new PipeReader(pipe)), options);

    public int Read(long offset, Span<byte> destination) => Content.Read(offset, destination);

    /// <summary>Whether the file has been given other content since it was opened.</summary>
    public bool IsOverwritten() => _layers[0] is FileLayer file && file.IsOverwritten();

    /// <summary>Lets a writer patch the header that ends here, and not count as a change.</summary>
    public void AllowPatchesBefore(long offset) => (Content as FileLayer)?.SteadyFrom = offset;

    /// <summary>
    /// Adds to the reason why an input failed as a whole what its packaging suggests, such as a flag that is missing.
    /// </summary>
    public string Explain(string failure)
    {
        if (IsRefused)
        {
            return Problem!.Message;
        }

        var advice = Problem?.Message ?? InputAdvice.For(Content, Compression, _options);
        return advice is null ? failure : $"{failure.TrimEnd('.')}; {advice}";
    }

    public void Dispose()
    {
        foreach (var layer in Enumerable.Reverse(_layers))
        {
            layer.Dispose();
        }

        _messageIndex?.Dispose();
    }

    private void AddLayers()
    {
        // Text and an archive may hold each other either way round: log.hex.gz, or the base64 of log.gz.
        if (_options.Text != TextForm.None)
        {
            if (_options.Compression != Compression.None && ArchiveReader.Recognise(Content) != Compression.None)
            {
                AddArchives();
            }

            if (!Admit(isTextForm: true))
            {
                return;
            }

            AddText();
        }

        if (Messages is null)
        {
            AddArchives();
        }

        Admit(isTextForm: false);
    }

    private void AddText()
    {
        var hasMessages = _options.Text is TextForm.HexLines or TextForm.Base64Lines;
        _messageIndex = hasMessages ? new MessageIndex() : null;
        AddLayer(text =>
            _options.Text is TextForm.Hex or TextForm.HexLines
                ? new HexReader(text, _messageIndex, _options.IsGrowing)
                : new Base64Reader(text, _messageIndex, _options.IsGrowing)
        );
        Messages = _messageIndex is null ? null : new LineMessages(Content, _messageIndex);
    }

    private void AddArchives()
    {
        if (_archiveCount == 0)
        {
            var isRecognised = _options.Compression == Compression.Auto;
            Compression = isRecognised ? ArchiveReader.Recognise(Content) : _options.Compression;
            if (Compression == Compression.None)
            {
                return;
            }

            AddArchive(Compression, isRecognised);
        }

        while (FindInnerArchive() is { } inner)
        {
            if (_archiveCount == MaxArchiveLayers)
            {
                var reason = $"it is compressed more than {MaxArchiveLayers} times over: unpack it first";
                _layers.Add(new RefusedLayer(new InputProblem(reason)));
                return;
            }

            AddArchive(inner, isRecognised: false);
        }
    }

    /// <summary>A log that was compressed twice, as by a rotation and then an upload.</summary>
    private Compression? FindInnerArchive()
    {
        var inner = _options.TakesAnyContent ? Compression.None : ArchiveReader.Recognise(Content);
        Span<byte> magic = stackalloc byte[4];
        if (inner == Compression.None || _options.Layout?.Mentions(magic[..Content.Read(0, magic)]) == true)
        {
            return null;
        }

        // gzip's magic is short enough to start a log by chance.
        using var trial = ArchiveReader.Create(inner, Content, isRecognised: false);
        var isArchive = inner != Compression.Gzip || !trial.Next().IsEmpty || trial.Problem is null or { IsCut: true };
        return isArchive ? inner : null;
    }

    private void AddArchive(Compression compression, bool isRecognised)
    {
        _archiveCount++;
        AddLayer(archive => ArchiveReader.Create(compression, archive, isRecognised));
    }

    private bool Admit(bool isTextForm)
    {
        if (!IsRefused && Recogniser.Judge(Content, _options, isTextForm) is { } refusal)
        {
            _layers.Add(new RefusedLayer(refusal));
        }

        return !IsRefused;
    }

    private void AddLayer(Func<IInputBytes, IForwardReader> start)
    {
        var below = Content;
        _layers.Add(
            _options.NeedsRandomAccess ? new SpooledLayer(start(below)) : new StreamedLayer(() => start(below))
        );
    }
}
