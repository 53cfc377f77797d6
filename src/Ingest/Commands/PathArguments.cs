using System.CommandLine;

namespace Ingest.Commands;

internal static class PathArguments
{
    /// <summary>Whether an argument's values are paths, or may be.</summary>
    public static bool TakesPaths(this Argument argument) =>
        argument.Name.ToUpperInvariant() is "FILE" or "FILE|DIR" or "SOURCE";
}
