using System.Text;
using Ingest.Cli.Help;

namespace Ingest.Cli.Completion;

internal static class FishScript
{
    private const string Complete = "complete -c ingest";

    public static string Write(IReadOnlyList<CommandDescription> commands)
    {
        var parameters = commands.SelectMany(command => command.Parameters, LineOf);
        return ScriptText.Lines([$"{Complete} -f", .. commands.Select(LineOf), .. parameters]);
    }

    private static string LineOf(CommandDescription command) =>
        $"{Complete} -n __fish_use_subcommand -a {command.Name} -d {ScriptText.Quote(command.Summary)}";

    private static string LineOf(CommandDescription command, Parameter parameter)
    {
        var line = new StringBuilder($"{Complete} -n '__fish_seen_subcommand_from {command.Name}'");
        if (parameter.Flag is not null)
        {
            line.Append(" -l ").Append(parameter.Flag.TrimStart('-'));
            line.Append(" -d ").Append(ScriptText.Quote(parameter.Summary));
            if (parameter.Placeholder is not null)
            {
                line.Append(parameter.TakesPath ? " -r" : " -x");
            }
        }

        if (parameter.TakesPath)
        {
            line.Append(" -F");
        }

        if (parameter.OfferedWords != "")
        {
            line.Append($" -a '{parameter.OfferedWords}'");
        }

        return line.ToString();
    }
}
