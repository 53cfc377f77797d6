using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language;

/// <summary>Turns <c>.ksy</c> text into a checked, typed layout.</summary>
internal static class LayoutReader
{
    /// <summary>Reads a file, or a built-in layout by name.</summary>
    /// <exception cref="DiagnosticException">The layout is wrong.</exception>
    /// <exception cref="UsageException">There is no such layout.</exception>
    public static Layout Load(string pathOrName, IReadOnlyList<string>? importPaths = null) => throw new NotImplementedException();

    public static Layout Parse(string text, string fileName = "layout.ksy", IReadOnlyList<string>? importPaths = null) => throw new NotImplementedException();

    /// <summary>Types an expression as if it were written in the layout's top-level type.</summary>
    public static Expr ParseExpression(Layout layout, string text) => throw new NotImplementedException();
}
