using System.CommandLine;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Commands.Import;

/// <summary>
/// The languages of <c>ingest import</c>, with the other names that people give them and the endings of their files.
/// </summary>
internal static class ImportLanguages
{
    public const string C = "c";
    public const string Pascal = "pascal";
    public const string Cobol = "cobol";
    public const string Proto = "proto";

    private static readonly (string Name, string[] Aliases, string[] Extensions)[] All =
    [
        (C, ["c++", "cpp", "arduino"], [".h", ".c", ".hpp", ".cpp", ".ino"]),
        (Pascal, ["delphi"], [".pas", ".pp", ".dpr"]),
        (Cobol, ["copybook"], [".cpy", ".cbl", ".cob"]),
        (Proto, ["protobuf"], [".proto"]),
    ];

    public static Argument<string> CreateArgument()
    {
        var argument = new Argument<string>("language") { Description = "c, pascal, cobol or proto." };
        argument.CompletionSources.Add([.. All.Select(language => language.Name)]);
        argument.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var word }] && Named(word) is null)
            {
                result.AddError(
                    OfFile(word) is { } language
                        ? $"The language comes before the file: ingest import {language} {word}"
                        : "LANGUAGE is "
                            + $"{argument.Description}{Suggestions.DidYouMean(word, All.Select(known => known.Name))}"
                );
            }
        });
        return argument;
    }

    public static string? Named(string word) =>
        Array
            .Find(All, language =>
                language.Aliases.Append(language.Name).Contains(word, StringComparer.OrdinalIgnoreCase)
            )
            .Name;

    public static string? OfFile(string path) =>
        Array
            .Find(All, language =>
                language.Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase)
            )
            .Name;
}
