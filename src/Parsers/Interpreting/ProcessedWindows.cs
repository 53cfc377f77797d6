using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>What <c>process</c> steps made of some bytes, so that reading those again does not run them twice.</summary>
internal sealed class ProcessedWindows : Dictionary<(Window Window, ByteRange Bytes), ReadOnlyMemory<byte>>;
