using Ingest.Cli.Help;

namespace Ingest.Cli.Completion;

internal static class ZshScript
{
    public static string Write(IReadOnlyList<CommandDescription> commands)
    {
        var entries = ScriptText.Lines(commands.Select(EntryOf));
        var cases = ScriptText.Lines(commands.Select(CaseOf));
        return $$"""
            #compdef ingest
            _ingest() {
              if ((CURRENT == 2)); then
                local -a subcommands=(
            {{entries}}
                )
                _describe command subcommands
                return
              fi
              shift words
              ((CURRENT--))
              case $words[1] in
            {{cases}}
              esac
            }
            if [[ $funcstack[1] == _ingest ]]; then _ingest "$@"; else compdef _ingest ingest; fi
            """;
    }

    private static string EntryOf(CommandDescription command) =>
        "      " + ScriptText.Quote($"{command.Name}:{command.Summary}");

    private static string CaseOf(CommandDescription command)
    {
        var specs = string.Join(" \\\n      ", command.Parameters.Select(SpecOf).Select(ScriptText.Quote));
        return $"    {command.Name}) _arguments --help {specs} ;;";
    }

    private static string SpecOf(Parameter parameter)
    {
        var placeholder = parameter.Placeholder?.Replace(":", @"\:");
        var value = placeholder is null ? "" : $":{placeholder}:{ActionOf(parameter)}";
        if (parameter.Flag is null)
        {
            return parameter.TakesPath ? $"*{value}" : value;
        }

        var summary = parameter.Summary.Replace("]", @"\]");
        return $"*{parameter.Flag}[{summary}]{value}";
    }

    private static string ActionOf(Parameter parameter)
    {
        var words = parameter.OfferedWords;
        if (words == "")
        {
            return parameter.TakesPath ? "_files" : " ";
        }

        return parameter.TakesPath ? $"{{compadd {words}; _files}}" : $"({words})";
    }
}
