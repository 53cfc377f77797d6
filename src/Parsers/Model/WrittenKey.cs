using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Model;

/// <summary>A key that this project adds to Kaitai Struct, such as <c>-as</c>, as the user wrote it.</summary>
/// <param name="Warning">Makes a warning that points at the key.</param>
internal sealed record WrittenKey(string Name, Func<string, Diagnostic> Warning);
