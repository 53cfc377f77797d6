using Ingest.Formats.Layouts;
using Ingest.Settings.Groups;

namespace Ingest.Cli.Help;

/// <summary>Completion scripts that hold all their words, so pressing Tab starts no process.</summary>
internal sealed class CompletionScripts(IReadOnlyList<CommandDescription> commands)
{
    public string Bash() =>
        $$"""
            _ingest() {
              local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} words= files=
              if ((COMP_CWORD == 1)); then
                words='{{string.Join(' ', commands.Select(command => command.Command.Name))}} --help --version'
              else
                case ${COMP_WORDS[1]} in
            {{Lines(commands.Select(BashCases))}}
                esac
              fi
              COMPREPLY=($(compgen -W "$words" -- "$word"))
              if [[ $files ]]; then
                compopt -o filenames 2>/dev/null
                while IFS= read -r file; do COMPREPLY+=("$file"); done < <(compgen -f -- "$word")
              fi
            }
            complete -F _ingest ingest
            """;

    public string Zsh() =>
        $$"""
            #compdef ingest
            _ingest() {
              if ((CURRENT == 2)); then
                local -a subcommands=(
            {{Lines(
                commands.Select(command => $"      {Quote($"{command.Command.Name}:{command.Command.Description}")}")
            )}}
                )
                _describe command subcommands
                return
              fi
              shift words
              ((CURRENT--))
              case $words[1] in
            {{Lines(
                commands.Select(command =>
                    $"    {command.Command.Name}) _arguments --help {string.Join(" \\\n      ", command.Parameters.Select(ZshSpec))} ;;"
                )
            )}}
              esac
            }
            if [[ $funcstack[1] == _ingest ]]; then _ingest "$@"; else compdef _ingest ingest; fi
            """;

    public string Fish() =>
        Lines([
            "complete -c ingest -f",
            .. commands.Select(command =>
                $"complete -c ingest -n __fish_use_subcommand -a {command.Command.Name} -d "
                + $"{Quote(command.Command.Description!)}"
            ),
            .. commands.SelectMany(
                command => command.Parameters,
                (command, parameter) =>
                    $"complete -c ingest -n '__fish_seen_subcommand_from {command.Command.Name}'{FishSpec(parameter)}"
            ),
        ]);

    private static string Lines(IEnumerable<string> lines) => string.Join('\n', lines);

    /// <summary>This quoting means the same in all three shells, for text without backslashes.</summary>
    private static string Quote(string text) => $"'{text.Replace("'", @"'\''")}'";

    private static string Summary(Parameter parameter) => parameter.Description.Split(". ")[0].TrimEnd('.');

    private static string Words(Parameter parameter) =>
        string.Join(' ', parameter.Flag == LayoutSettings.Layout.Flag ? BuiltInLayouts.Names : parameter.Choices);

    private static bool TakesPath(Parameter parameter) =>
        parameter.Placeholder is { } name && (name.Contains("FILE") || name.Contains("DIR") || name.Contains("PATH"));

    private static string BashCases(CommandDescription command)
    {
        var flags = command.Parameters.Where(parameter => parameter.Flag is not null).ToList();
        var valued = flags
            .Where(flag => flag.Placeholder is not null)
            .GroupBy(flag => BashReply([flag]), flag => flag.Flag);
        return Lines([
            $"      {command.Command.Name}) case $previous in",
            .. valued.Select(alike => $"        {string.Join('|', alike)}) {alike.Key} ;;"),
            "        *) if [[ $word == -* ]]; "
                + $"then words='{string.Join(' ', flags.Select(flag => flag.Flag))} --help'; "
                + $"else {BashReply([.. command.Parameters.Except(flags)])}; fi ;;",
            "      esac ;;",
        ]);
    }

    private static string BashReply(Parameter[] parameters) =>
        $"words='{string.Join(' ', parameters.Select(Words)).Trim()}' files={(parameters.Any(TakesPath) ? "yes" : "")}";

    private static string ZshSpec(Parameter parameter)
    {
        var action = (Words(parameter), TakesPath(parameter)) switch
        {
            ("", var takesPath) => takesPath ? "_files" : " ",
            (var words, false) => $"({words})",
            (var words, true) => $"{{compadd {words}; _files}}",
        };
        var value = parameter.Placeholder is null ? "" : $":{parameter.Placeholder.Replace(":", @"\:")}:{action}";
        return Quote(
            parameter.Flag is null
                ? (TakesPath(parameter) ? "*" : "") + value
                : $"*{parameter.Flag}[{Summary(parameter).Replace("]", @"\]")}]{value}"
        );
    }

    private static string FishSpec(Parameter parameter) =>
        (
            parameter.Flag is null
                ? ""
                : $" -l {parameter.Flag[2..]} -d "
                    + $"{Quote(Summary(parameter))}{(parameter.Placeholder is null ? "" : TakesPath(parameter) ? " -r" : " -x")}"
        )
        + (TakesPath(parameter) ? " -F" : "")
        + (Words(parameter) is not "" and var words ? $" -a '{words}'" : "");
}
