using System.Text.RegularExpressions;
using Ingest.Formats.Importing;
using Ingest.Formats.Protobuf;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Layouts;

/// <summary>Reads layouts with all that this project adds to the language: built-in layouts and protobuf.</summary>
internal static partial class LayoutLoader
{
    private static readonly BuiltInFiles Files = new();

    [GeneratedRegex("""^[ {]*["']?(meta|seq)["']? *:""", RegexOptions.Multiline)]
    private static partial Regex LayoutKey { get; }

    /// <summary>Reads a file, or a built-in layout by name.</summary>
    /// <exception cref="DiagnosticException">The layout is wrong.</exception>
    /// <exception cref="UsageException">There is no such layout.</exception>
    public static Layout Load(string pathOrName, IReadOnlyList<string>? importPaths = null)
    {
        if (Files.FindBuiltIn(pathOrName.ToLowerInvariant()) is { } builtIn && !IsLayoutFile(pathOrName))
        {
            return Read(builtIn, isBuiltIn: true, importPaths);
        }

        if (File.Exists(pathOrName) && ImportLanguages.OfFile(pathOrName)?.Name is { } language)
        {
            throw new UsageException(
                $"'{pathOrName}' is not a layout, but one can be made from it: "
                    + $"ingest import {language} {pathOrName} > layout.ksy"
            );
        }

        return Path.Exists(pathOrName)
            ? Read(SourceText.Read(pathOrName, "layout"), isBuiltIn: false, importPaths)
            : throw new UsageException(
                $"The layout '{pathOrName}' is neither a file nor a built-in layout.{SuggestLayout(pathOrName)}"
            );
    }

    /// <summary>
    /// Whether a path names a file that is meant as a layout, right or wrong, unlike a log called utmp.
    /// </summary>
    public static bool IsLayoutFile(string path)
    {
        try
        {
            // A pipe or a device has no length, and must not be read twice.
            return new FileInfo(path) is { Exists: true } file
                && ((FileInfo?)file.ResolveLinkTarget(returnFinalTarget: true) ?? file).Length > 0
                && LayoutKey.IsMatch(SourceText.Read(path).Text);
        }
        catch (Exception unreadable) when (unreadable is UsageException or IOException or ArgumentException)
        {
            return false;
        }
    }

    public static Layout Parse(
        string text,
        string fileName = "layout.ksy",
        IReadOnlyList<string>? importPaths = null
    ) => Read(new SourceText(fileName, text), isBuiltIn: false, importPaths);

    private static string SuggestLayout(string written) =>
        File.Exists(written + ".ksy") ? $" Did you mean '{written}.ksy'?"
        : BuiltInLayouts.Names.Contains(Path.GetFileNameWithoutExtension(written))
            ? $" Did you mean '{Path.GetFileNameWithoutExtension(written)}'?"
        : Suggestions.DidYouMean(written, BuiltInLayouts.Names) is { Length: > 0 } near ? near
        : $" Give the path of a .ksy file, or one of: {string.Join(", ", BuiltInLayouts.Names)}.";

    private static Layout Read(SourceText source, bool isBuiltIn, IReadOnlyList<string>? importPaths) =>
        LayoutReader.Read(source, isBuiltIn, importPaths, Files, problems => new MessageExpander(problems));

    private sealed class BuiltInFiles : ILayoutFiles
    {
        public SourceText? FindBuiltIn(string name) =>
            BuiltInLayouts.FindText(name) is { } text ? new SourceText($"<built-in>/{name}.ksy", text) : null;
    }
}
