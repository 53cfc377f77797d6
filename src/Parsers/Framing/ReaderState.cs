namespace Ingest.Parsers.Framing;

internal enum ReaderState
{
    /// <summary>There may be more batches.</summary>
    Reading,

    /// <summary>The input has no bytes.</summary>
    Empty,

    /// <summary>The input is not complete, and what is left of it is not yet a whole header or record.</summary>
    Waiting,

    /// <summary>
    /// The header is bad, or nothing decodes in a long start. No batch was given; see
    /// <see cref="ReaderStatus.Problem"/>.
    /// </summary>
    Failed,

    /// <summary>Every byte of the record area, or of the range asked for, is in a batch.</summary>
    Finished,
}
