using Ingest.Formats.Importing.Flags;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Common;

/// <summary>A language that <c>ingest import</c> reads: all that the command needs to offer it and to run it.</summary>
internal interface IImportLanguage
{
    /// <summary>The word after <c>ingest import</c>.</summary>
    string Name { get; }

    /// <summary>Other words that people type for it.</summary>
    IReadOnlyList<string> Aliases { get; }

    /// <summary>The extensions of its files, with their dots. They serve to suggest the right command.</summary>
    IReadOnlyList<string> Extensions { get; }

    /// <summary>What one of its files is called in the help, such as "a C header".</summary>
    string Description { get; }

    /// <summary>A whole command for the help.</summary>
    string Example { get; }

    /// <summary>Every option that it takes, in the order of the help. The command refuses all others.</summary>
    IReadOnlyList<ImportFlag> Flags { get; }

    /// <param name="options">The values of the <see cref="CommonFlags"/>.</param>
    /// <param name="flags">Gives the values of the language's own flags.</param>
    /// <exception cref="DiagnosticException">The chosen definition cannot be mapped safely.</exception>
    /// <exception cref="UsageException">The options do not fit the source, or each other.</exception>
    ImportedLayout Import(SourceText source, ImportOptions options, FlagValues flags);
}
