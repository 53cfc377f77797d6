using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>Good frames that follow each other with nothing between.</summary>
/// <param name="Message">The area of the message that holds them, if the input is a series of messages.</param>
internal readonly record struct FrameStretch(Checkpoint Start, Checkpoint End, RecordArea? Message = null);
