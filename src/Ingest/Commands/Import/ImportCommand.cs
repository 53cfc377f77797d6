using System.CommandLine;
using Ingest.Basics;
using Ingest.Formats.Importing;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Commands.Import;

internal static class ImportCommand
{
    public static IngestCommand Create()
    {
        var languages = ImportLanguages.All;
        var kindsOfFile = OneOf(languages.Select(known => known.Description));
        var language = LanguageArgument();
        var file = new Argument<string>("file") { Description = $"The file to import: {kindsOfFile}." };
        var flags = new ImportFlagOptions(languages);
        var command = new IngestCommand("import", $"Print a layout made from {kindsOfFile}.", Run)
        {
            Arguments = { language, file },
            TakesJoinedValues = true,
            Details =
                "Comments are copied into the layout, and padding is written out. If a field cannot be mapped safely, "
                + "such as a pointer, the import stops and names the line and a fix.",
            Examples = [.. languages.Select(known => known.Example)],
        };
        foreach (var option in flags.Options)
        {
            command.Options.Add(option);
        }

        return command;

        ExitCode Run(CommandContext context)
        {
            var chosen = ImportLanguages.Named(context.Get(language))!;
            var path = context.Get(file);
            var imported = Import(chosen, path, flags.Read(context, chosen));
            if (imported.Warnings.Count > 0)
            {
                context.Error.Write(DiagnosticRenderer.Render(imported.Warnings));
            }

            context.Out.Write(imported.Text);
            return ExitCode.Done;
        }
    }

    private static ImportedLayout Import(IImportLanguage language, string path, FlagValues flags)
    {
        var options = CommonFlags.Read(flags);
        var source = options.Sources.Read(path);
        var likely = ImportLanguages.OfFile(path) ?? language;
        try
        {
            return language.Import(source, options, flags);
        }
        catch (Exception error) when (error is UsageException or DiagnosticException && likely != language)
        {
            throw new UsageException(
                $"'{path}' cannot be read as {language.Name}. "
                    + $"Going by its name, the command is: ingest import {likely.Name} {path}"
            );
        }
    }

    private static Argument<string> LanguageArgument()
    {
        string[] names = [.. ImportLanguages.All.Select(language => language.Name)];
        var argument = new Argument<string>("language") { Description = $"{OneOf(names)}." };
        argument.CompletionSources.Add(names);
        argument.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var word }] && ImportLanguages.Named(word) is null)
            {
                result.AddError(UnknownLanguage(word, names));
            }
        });
        return argument;
    }

    private static string UnknownLanguage(string word, string[] names) =>
        ImportLanguages.OfFile(word) is { } language
            ? $"The language comes before the file: ingest import {language.Name} {word}"
            : $"LANGUAGE is {OneOf(names)}." + Suggestions.DidYouMean(word, names);

    private static string OneOf(IEnumerable<string> choices) =>
        string.Join(", ", choices.SkipLast(1)) + " or " + choices.Last();
}
