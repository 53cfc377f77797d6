using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>One thread's decoders, for each kind of input. They share their working memory.</summary>
internal sealed class Decoders(ReadPlan plan)
{
    private WholeInputDecoder? _whole;
    private MessageDecoder? _messages;

    /// <summary>For the batches that an <c>InputReader</c> gives.</summary>
    public BatchDecoder Batches { get; } = new(plan);

    public MessageDecoder Messages => _messages ??= new MessageDecoder(Batches, Whole);

    /// <summary>For bytes that were kept when their input was first read.</summary>
    public StoredDecoder Stored => field ??= new StoredDecoder(Batches, Whole);

    /// <inheritdoc cref="BatchDecoder.Refusals"/>
    public IReadOnlyDictionary<RecordKey, string>? Refusals
    {
        get => Batches.Refusals;
        set => Batches.Refusals = value;
    }

    private WholeInputDecoder Whole => _whole ??= new WholeInputDecoder(Batches);

    /// <summary>Lets go of the memory that a rare large record or message took.</summary>
    public void Release()
    {
        Batches.Cursor.Release();
        _whole?.Release();
        _messages?.Release();
    }
}
