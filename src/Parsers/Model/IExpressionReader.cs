using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Model;

/// <summary>Reads further expressions, which may use the names of a finished layout.</summary>
internal interface IExpressionReader
{
    /// <summary>Reads an expression as if it were written in the type <paramref name="within"/>.</summary>
    /// <param name="origin">Where the text comes from. Messages show it in place of a file's name.</param>
    /// <exception cref="DiagnosticException">The expression is wrong.</exception>
    Expr Read(string text, UserType within, string origin = "expression");
}
