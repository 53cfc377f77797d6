using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Common;

/// <summary>The text of a layout, and what its user should know about it.</summary>
internal sealed record ImportedLayout(string Text, IReadOnlyList<Diagnostic> Warnings);
