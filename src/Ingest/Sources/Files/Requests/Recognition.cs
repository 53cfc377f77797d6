using System.Runtime.ExceptionServices;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Requests;

/// <summary>
/// What a first look found a file to be, when no layout is given. It only chooses the layout: the reading that is
/// stored must show the same format, or the file counts as changed.
/// </summary>
/// <param name="Format">Null if it has none that is known.</param>
internal sealed record Recognition(KnownFormat? Format)
{
    /// <summary>Why the file must fail, although its format is known.</summary>
    public string? Refusal { get; init; }

    /// <summary>A pipe cannot be opened again, so it is kept from the first look.</summary>
    public Input? Pipe { get; private init; }

    /// <summary>It is thrown again where the file is read, and reported from there.</summary>
    private ExceptionDispatchInfo? Failure { get; init; }

    public static Recognition Of(FileRequest file, InputOptions options)
    {
        try
        {
            var recognising = options with { RecognisesFormat = true, IsGrowing = !file.IsComplete };
            var input = file.Store.OpenContent(file.Path, recognising);
            if (input.StoredLength is null)
            {
                return new Recognition(input.Format) { Pipe = input };
            }

            input.Dispose();
            return new Recognition(input.Format);
        }
        catch (Exception unreadable) when (unreadable is IOException or UnauthorizedAccessException)
        {
            return new Recognition(Format: null) { Failure = ExceptionDispatchInfo.Capture(unreadable) };
        }
    }

    public OpenObject Open(FileRequest file, InputOptions options)
    {
        Failure?.Throw();
        options = options with { RecognisesFormat = true };
        var opened = Pipe is null
            ? file.Store.Open(file.Path, options, file.Sealing)
            : new OpenObject(Pipe.Reopen(options), Status: null);
        if (opened.Content.Format != Format)
        {
            opened.Content.RefuseAsChanged();
        }
        else if (Refusal is not null)
        {
            opened.Content.Refuse(Refusal);
        }

        return opened;
    }
}
