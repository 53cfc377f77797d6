using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>A block that has passed the framer's checks.</summary>
/// <param name="Index">How many blocks came before it.</param>
/// <param name="Outputs">Kept if the block is to be read twice.</param>
internal sealed record BlockFrame(RecordArea Area, long Index, ByteRange Bytes, ProcessedWindows? Outputs = null);
