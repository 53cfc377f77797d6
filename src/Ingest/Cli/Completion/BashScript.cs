using Ingest.Cli.Help;

namespace Ingest.Cli.Completion;

internal static class BashScript
{
    public static string Write(IReadOnlyList<CommandDescription> commands)
    {
        var names = string.Join(' ', commands.Select(command => command.Name));
        var cases = ScriptText.Lines(commands.SelectMany(CasesOf));
        return $$"""
            _ingest() {
              local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} words= files=
              if ((COMP_CWORD == 1)); then
                words='{{names}} --help --version'
              else
                case ${COMP_WORDS[1]} in
            {{cases}}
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
    }

    private static IEnumerable<string> CasesOf(CommandDescription command)
    {
        yield return $"      {command.Name}) case $previous in";

        var options = command.Parameters.Where(parameter => parameter.Flag is not null).ToList();
        var withValues = options.Where(option => option.Placeholder is not null);
        foreach (var alike in withValues.GroupBy(option => Offer([option]), option => option.Flag))
        {
            var pattern = string.Join('|', alike);
            yield return $"        {pattern}) {alike.Key} ;;";
        }

        var flags = string.Join(' ', options.Select(option => option.Flag));
        var arguments = Offer([.. command.Parameters.Except(options)]);
        yield return $"        *) if [[ $word == -* ]]; then words='{flags} --help'; else {arguments}; fi ;;";
        yield return "      esac ;;";
    }

    /// <summary>Sets the script's two variables to what these parameters take.</summary>
    private static string Offer(Parameter[] parameters)
    {
        var words = string.Join(' ', parameters.Select(parameter => parameter.OfferedWords)).Trim();
        var files = parameters.Any(parameter => parameter.TakesPath) ? "yes" : "";
        return $"words='{words}' files={files}";
    }
}
