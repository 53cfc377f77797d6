using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>What <c>process</c> steps made of some bytes, so that a second reading need not run them.</summary>
internal sealed class ProcessedWindows : Dictionary<(Window Window, ByteRange Bytes), ReadOnlyMemory<byte>>;
