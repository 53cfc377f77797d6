using System.CommandLine;
using Ingest.Basics;
using Ingest.Cli.Help;
using Ingest.Commands;

namespace Ingest.Cli.Completion;

/// <summary>The scripts hold all their words, so pressing Tab starts no process.</summary>
internal static class CompletionCommand
{
    public static IngestCommand Create(Func<IngestCommand[]> listCommands)
    {
        var shell = new Argument<string>("shell") { Description = "bash, zsh or fish." }.OneOf("bash", "zsh", "fish");
        return new IngestCommand("completion", "Print a script that completes commands and options in your shell.", Run)
        {
            Arguments = { shell },
            Details = "Save the script where your shell looks for completions, as in the examples.",
            Examples =
            [
                "ingest completion bash > ~/.local/share/bash-completion/completions/ingest",
                "ingest completion zsh > ~/.zfunc/_ingest",
                "ingest completion fish > ~/.config/fish/completions/ingest.fish",
            ],
        };

        ExitCode Run(CommandContext context)
        {
            var commands = Array.ConvertAll(listCommands(), CommandDescription.Of);
            var script = context.Get(shell) switch
            {
                "bash" => BashScript.Write(commands),
                "zsh" => ZshScript.Write(commands),
                _ => FishScript.Write(commands),
            };
            context.Out.WriteLine(script);
            return ExitCode.Done;
        }
    }
}
