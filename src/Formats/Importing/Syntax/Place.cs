using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>A place in an imported file.</summary>
internal readonly record struct Place(SourceText Source, int Index)
{
    public SourcePosition Position => Source.PositionAt(Index);

    public DiagnosticException Error(string message) => new([Source.Error(Position, message)]);

    public Diagnostic Warning(string message) => Source.Warning(Position, message);
}
