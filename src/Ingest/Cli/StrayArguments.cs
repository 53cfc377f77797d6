using System.CommandLine;
using System.Text.RegularExpressions;
using Ingest.Catalog;
using Ingest.Commands;
using Ingest.Configuring;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;
using Ingest.Settings.Groups;

namespace Ingest.Cli;

/// <summary>
/// Tells what an argument that is out of place was meant to be, and where it belongs. An address or an assignment is
/// never repeated, as it may hold a password.
/// </summary>
internal static partial class StrayArguments
{
    [GeneratedRegex(
        "^(jdbc:)?postgres(ql)?([+][a-z0-9]+)?://|(^|[; ])(host|dbname|database) ?=",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex DatabaseAddress { get; }

    [GeneratedRegex("^([a-z][a-z0-9+.-]*)://", RegexOptions.IgnoreCase)]
    private static partial Regex Url { get; }

    /// <summary>For a command line with more arguments than the command takes.</summary>
    public static string DescribeSurplus(IngestCommand command, ParseResult parsed)
    {
        var surplus = parsed.UnmatchedTokens;
        var remedies = Positional(command, parsed)
            .Concat(surplus)
            .Select(word => FindFlagFor(command, word))
            .OfType<string>()
            .DefaultIfEmpty(DescribeOther(command, surplus[0]));
        return "There are more arguments than the command takes. " + string.Join(' ', remedies.Distinct());
    }

    /// <summary>For a first word that is no command. Null unless it is a file or a folder.</summary>
    public static string? SuggestCommand(string word)
    {
        if (IsSettingsFile(word))
        {
            return $"To run with these settings: ingest run --config {word}";
        }

        if (IsLayout(word))
        {
            return $"To load with this layout: ingest load FILE --layout {word}";
        }

        return Path.Exists(word) ? $"To load it: ingest load {word} --layout LAYOUT" : null;
    }

    /// <summary>Checks that each input file of a command that decodes is really meant as input.</summary>
    /// <exception cref="UsageException">One is an address, or the missing layout or settings file.</exception>
    public static void CheckInputs(IngestCommand command, ParseResult parsed, Configuration configuration)
    {
        if (!Takes(command, InputSettings.Text))
        {
            return;
        }

        var layout = configuration.Chosen.Get(LayoutSettings.Layout);
        var lacksLayout = configuration.Pipelines.All(pipeline => !pipeline.IsGiven(LayoutSettings.Layout));
        foreach (var word in Positional(command, parsed))
        {
            if (layout is not null && IsData(layout) && IsLayout(word))
            {
                throw new UsageException($"The input and the layout are swapped. Write: {layout} --layout {word}");
            }

            var isAddress = DatabaseAddress.IsMatch(word) || Url.IsMatch(word);
            var isStray = isAddress ? !Path.Exists(word) : lacksLayout && CanGiveLayout(word);
            if (isStray && FindFlagFor(command, word) is { } remedy)
            {
                throw new UsageException($"An argument is not an input file. {remedy}");
            }
        }
    }

    private static IEnumerable<string> Positional(IngestCommand command, ParseResult parsed) =>
        command
            .Arguments.Where(argument => argument.TakesPaths())
            .SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? [])
            .Select(token => token.Value);

    private static bool Takes(IngestCommand command, Setting setting) => command.Flags.Settings.Contains(setting);

    private static bool HasExtension(string word, params string[] extensions) =>
        extensions.Contains(Path.GetExtension(word), StringComparer.OrdinalIgnoreCase);

    private static bool CanGiveLayout(string word) => IsLayout(word) || IsSettingsFile(word);

    private static bool IsLayout(string word)
    {
        if (SettingLayer.MayHoldSecret(word))
        {
            return false;
        }

        if (HasExtension(word, ".yaml", ".yml"))
        {
            return LayoutLoader.IsLayoutFile(word);
        }

        return HasExtension(word, ".ksy") || (BuiltInLayouts.Names.Contains(word) && !Path.Exists(word));
    }

    private static bool IsSettingsFile(string word) =>
        !SettingLayer.MayHoldSecret(word) && HasExtension(word, ".yaml", ".yml") && !IsLayout(word);

    /// <summary>Whether what was given as the layout is a file of another kind.</summary>
    private static bool IsData(string layout)
    {
        if (!Path.Exists(layout) || BuiltInLayouts.Names.Contains(layout))
        {
            return false;
        }

        return !IsLayout(layout) && !LayoutLoader.IsLayoutFile(layout);
    }

    private static string? FindFlagFor(IngestCommand command, string word)
    {
        if (DatabaseAddress.IsMatch(word))
        {
            return Takes(command, DatabaseSettings.Db)
                ? "A database is given with --db, as in --db postgres://HOST/NAME."
                : $"One of the arguments names a database, but 'ingest {command.Name}' does not use one.";
        }

        if (Url.IsMatch(word))
        {
            return "One of the arguments is a URL, but Ingest reads only local files. "
                + "Download it first, or pipe it in and give - as the file.";
        }

        if (IsLayout(word) && Takes(command, LayoutSettings.Layout))
        {
            return $"A layout is given as: --layout {word}";
        }

        if (IsSettingsFile(word) && command.Flags.Settings.Count > 0)
        {
            return $"A settings file is given as: --config {word}";
        }

        var kinds = SourceList.Kinds.Where(kind => Takes(command, kind.ChosenBy));
        return kinds.Select(kind => kind.AdviseOnStrayArgument(word)).FirstOrDefault(advice => advice is not null);
    }

    private static string DescribeOther(IngestCommand command, string word)
    {
        if (command.Arguments is [{ Name: "QUERY" }])
        {
            return "Put quotes around the query.";
        }

        if (word.Contains('=') && Takes(command, LayoutSettings.Param))
        {
            return "Each NAME=VALUE needs a flag of its own, as in --param NAME=VALUE.";
        }

        if (command.Arguments.Count == 0)
        {
            return $"'ingest {command.Name}' takes only options, and each option takes one value.";
        }

        var isAnotherFile = command.Arguments[^1].TakesPaths() && Path.Exists(word);
        return isAnotherFile
            ? $"'ingest {command.Name}' takes one file at a time."
            : "Put quotes around an argument that has spaces in it.";
    }
}
