using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Layers;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs;

/// <summary>
/// The content of a file or a pipe, with its compression and text form undone. A file is read up to the length that it
/// had when opened, whether it then grows, is renamed or is deleted: open it again to see more.
/// An input that is clearly not records has no content, and its <see cref="Problem"/> says what it looks like.
/// </summary>
internal sealed class Input : IInputBytes, IDisposable
{
    public const string StandardInputPath = "-";

    private readonly LayerStack _layers;
    private readonly InputOptions _options;
    private bool _hasOtherFormat;

    private Input(IInputLayer stored, InputOptions options)
    {
        _layers = new LayerStack(stored, options);
        _options = options;
    }

    /// <summary>The outermost compression, as found or asked for; never <see cref="Compression.Auto"/>.</summary>
    public Compression Compression => _layers.OuterFormat?.Kind ?? Compression.None;

    /// <summary>Null unless <see cref="InputOptions.RecognisesFormat"/> is set, and the format is known.</summary>
    public KnownFormat? Format => _layers.Format;

    /// <summary>The content is the file itself, so its length is free and reads may go anywhere.</summary>
    public bool IsPlainFile => Content is FileLayer;

    /// <summary>The file's size on disk; null for a pipe.</summary>
    public long? StoredLength => StoredFile?.Length;

    /// <summary>
    /// How far into the file on disk the last read went, for progress against <see cref="StoredLength"/>.
    /// </summary>
    public long StoredPosition => StoredFile?.Position ?? 0;

    /// <summary>
    /// Why the content ends early, once reading has reached that end. Check it after the last batch, and for an empty
    /// input.
    /// </summary>
    public InputProblem? Problem => _layers.Problem;

    /// <summary>The content is not records, or it is still growing and too short to tell.</summary>
    public bool IsRefused => _layers.IsRefused;

    /// <summary>Where each message starts and ends, if the text form has one on each line.</summary>
    public IMessageBounds? Messages => _layers.Messages;

    /// <summary>
    /// The file was cut or overwritten while it was read, so what was read last may be of other content.
    /// </summary>
    public bool HasChanged => _hasOtherFormat || StoredFile?.Problem is not null;

    public long Length => Content.Length;

    private IInputLayer Content => _layers.Top;

    private FileLayer? StoredFile => _layers.Bottom as FileLayer;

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

        const FileShare AllowAll = FileShare.ReadWrite | FileShare.Delete;
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, AllowAll, bufferSize: 0);
        return Open(file, options);
    }

    /// <summary>Takes over a file or named pipe that the caller opened, say to learn its identity first.</summary>
    public static Input Open(FileStream file, InputOptions options) =>
        file.CanSeek ? OpenSeekable(file, options) : Open((Stream)file, options);

    /// <summary>Takes over an unbuffered stream that can seek, and reads it as it reads a file.</summary>
    public static Input OpenSeekable(Stream stream, InputOptions options) => new(new FileLayer(stream), options);

    /// <summary>Takes over a stream that is read once, and keeps what it reads in a temporary file.</summary>
    public static Input Open(Stream pipe, InputOptions options) =>
        new(new SpooledLayer(new ForwardStreamReader(pipe)), options);

    public int Read(long offset, Span<byte> destination) => Content.Read(offset, destination);

    /// <summary>The same stored bytes, opened with other options. This input must not be used after it.</summary>
    public Input Reopen(InputOptions options) => new(_layers.TakeBottom(), options);

    /// <summary>Reads a pipe to its end. If that fails, so will a later read.</summary>
    public void ReadAhead()
    {
        try
        {
            _ = _layers.Bottom.Length;
        }
        catch (IOException)
        {
            // Whoever reads the content reports it.
        }
    }

    /// <summary>Leaves the input with no content, and with this as its <see cref="Problem"/>.</summary>
    public void Refuse(string reason) => _layers.Refuse(new InputProblem(reason));

    /// <summary>For a file that no longer has the format for which its layout was chosen.</summary>
    public void RefuseAsChanged()
    {
        _hasOtherFormat = true;
        _layers.Refuse(FileLayer.Changed);
    }

    /// <summary>Whether the file has been given other content since it was opened.</summary>
    public bool IsOverwritten() => StoredFile?.IsOverwritten() ?? false;

    /// <summary>Writes to the header that ends at this offset no longer count as a change of the file.</summary>
    public void AllowPatchesBefore(long offset) => (Content as FileLayer)?.SteadyFrom = offset;

    /// <summary>
    /// Takes the reason why the whole input failed, and adds advice such as a flag that may be missing.
    /// </summary>
    public string Explain(string failure)
    {
        if (IsRefused)
        {
            return Problem!.Message;
        }

        var advice = Problem?.Message ?? InputAdvice.For(Content, _layers.OuterFormat, _options);
        return advice is null ? failure : $"{failure.TrimEnd('.')}; {advice}";
    }

    public void Dispose() => _layers.Dispose();
}
