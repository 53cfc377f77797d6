using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>Cuts one input into batches. Where they are cut changes neither the records nor the rejects.</summary>
internal interface IFramer
{
    /// <summary>Where the next batch starts.</summary>
    Checkpoint Position { get; }

    /// <summary>Goes on at the start or end of an earlier batch, and if given stops at the start of another.</summary>
    void Seek(Checkpoint from, long? until);

    /// <summary>False if there is no batch; the reader's status then says why.</summary>
    bool ReadBatch(FramedBatch batch, int targetBytes);
}
