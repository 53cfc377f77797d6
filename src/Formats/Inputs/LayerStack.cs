using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Layers;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Formats.Inputs.Text;
using Ingest.Formats.Inputs.Text.Hex;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs;

/// <summary>Finds and owns the layers that lead from an input's stored bytes to its content.</summary>
internal sealed class LayerStack : IDisposable
{
    /// <summary>An archive can be made to hold itself.</summary>
    private const int MaxArchiveLayers = 4;

    private readonly List<IInputLayer> _layers;
    private readonly InputOptions _options;
    private MessageIndex? _messageIndex;
    private int _archiveCount;

    /// <summary>Takes over <paramref name="stored"/>, and disposes it if a read throws.</summary>
    public LayerStack(IInputLayer stored, InputOptions options)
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

    /// <summary>The stored bytes.</summary>
    public IInputLayer Bottom => _layers[0];

    /// <summary>The content.</summary>
    public IInputLayer Top => _layers[^1];

    /// <summary>The format of the outermost archive, if there is one.</summary>
    public CompressionFormat? OuterFormat { get; private set; }

    public IMessageBounds? Messages { get; private set; }

    /// <summary>Null unless the options ask for it.</summary>
    public KnownFormat? Format { get; private set; }

    public bool IsRefused => Top is RefusedLayer;

    /// <summary>The refusal, or else the problem of the lowest layer that has one, as it causes those above.</summary>
    public InputProblem? Problem => IsRefused ? Top.Problem : _layers.Find(layer => layer.Problem is not null)?.Problem;

    public void Dispose()
    {
        foreach (var layer in Enumerable.Reverse(_layers))
        {
            layer.Dispose();
        }

        _messageIndex?.Dispose();
    }

    /// <summary>Disposes all but the stored bytes, which the caller takes over.</summary>
    public IInputLayer TakeBottom()
    {
        var bottom = Bottom;
        _layers.RemoveAt(0);
        Dispose();
        _layers.Clear();
        return bottom;
    }

    public void Refuse(InputProblem reason) => _layers.Add(new RefusedLayer(reason));

    private void AddLayers()
    {
        // Text and an archive may hold each other either way round: log.hex.gz, or the base64 of log.gz.
        if (_options.Text != TextForm.None)
        {
            if (_options.Compression != Compression.None && CompressionFormats.Recognise(Top) is not null)
            {
                AddArchives();
            }

            RefuseIfForeign(new ExpectedContent { MayBeAnyText = true });
            if (IsRefused)
            {
                return;
            }

            AddText();
        }

        if (Messages is null)
        {
            AddArchives();
        }

        var records = new ExpectedContent
        {
            Layout = _options.Layout,
            IsGrowing = _options.IsGrowing,
            MayBeArchive = _options.Compression == Compression.None,
            MayBeAnyText = _options.Text != TextForm.None,
        };
        if (_options.RecognisesFormat)
        {
            Recognise(records with { Layout = null });
        }
        else
        {
            RefuseIfForeign(records);
        }
    }

    private void Recognise(ExpectedContent expected)
    {
        Format = Recogniser.FindFormat(Top);
        if (Format is null && Recogniser.ExplainUnknown(Top, expected) is { } refusal)
        {
            Refuse(refusal);
        }
    }

    private void AddText()
    {
        if (_options.Text is TextForm.HexLines or TextForm.Base64Lines)
        {
            _messageIndex = new MessageIndex();
        }

        if (_options.Text is TextForm.Hex or TextForm.HexLines)
        {
            AddLayer(text => new HexReader(text, _messageIndex, _options.IsGrowing));
        }
        else
        {
            AddLayer(text => new Base64Reader(text, _messageIndex, _options.IsGrowing));
        }

        if (_messageIndex is not null)
        {
            Messages = new LineMessages(Top, _messageIndex);
        }
    }

    private void AddArchives()
    {
        if (OuterFormat is null)
        {
            var isGuess = _options.Compression == Compression.Auto;
            OuterFormat = isGuess ? CompressionFormats.Recognise(Top) : CompressionFormats.Of(_options.Compression);
            if (OuterFormat is null)
            {
                return;
            }

            AddArchive(OuterFormat, isGuess);
        }

        while (FindInnerFormat() is { } inner)
        {
            if (_archiveCount == MaxArchiveLayers)
            {
                Refuse(new InputProblem($"it is compressed more than {MaxArchiveLayers} times over: unpack it first"));
                return;
            }

            AddArchive(inner, isGuess: false);
        }
    }

    /// <summary>A log may be compressed twice, say by a rotation and then by an upload.</summary>
    private CompressionFormat? FindInnerFormat()
    {
        var format = _options.TakesAnyContent ? null : CompressionFormats.Recognise(Top);
        if (format is null || StartsWithLayoutConstant())
        {
            return null;
        }

        return !format.HasShortMagic || StartsToUnpack(format) ? format : null;
    }

    private bool StartsWithLayoutConstant()
    {
        if (_options.RecognisesFormat || _options.Layout is not { } layout)
        {
            return false;
        }

        Span<byte> magic = stackalloc byte[4];
        var length = Top.Read(0, magic);
        return layout.HasConstantAtStartOf(magic[..length]);
    }

    private bool StartsToUnpack(CompressionFormat format)
    {
        using var trial = format.Open(Top, isGuess: false);
        var hasContent = !trial.Next().IsEmpty;
        return hasContent || trial.Problem is null or { IsCut: true };
    }

    private void AddArchive(CompressionFormat format, bool isGuess)
    {
        _archiveCount++;
        AddLayer(archive => format.Open(archive, isGuess));
    }

    private void AddLayer(Func<IInputBytes, IForwardReader> open)
    {
        var below = Top;
        _layers.Add(_options.NeedsRandomAccess ? new SpooledLayer(open(below)) : new StreamedLayer(() => open(below)));
    }

    private void RefuseIfForeign(ExpectedContent expected)
    {
        if (IsRefused || _options.TakesAnyContent)
        {
            return;
        }

        if (Recogniser.FindRefusal(Top, expected) is { } refusal)
        {
            Refuse(refusal);
        }
    }
}
