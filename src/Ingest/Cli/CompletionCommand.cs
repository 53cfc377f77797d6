using System.CommandLine;
using Ingest.Basics;
using Ingest.Cli.Help;
using Ingest.Commands;

namespace Ingest.Cli;

internal static class CompletionCommand
{
    public static IngestCommand Create()
    {
        var shell = new Argument<string>("shell") { Description = "bash, zsh or fish." }.OneOf("bash", "zsh", "fish");
        return new IngestCommand("completion", "Print a script that completes commands and options in your shell.", Run)
        {
            Arguments = { shell },
            Details = "Load it from your shell's start-up file. It needs no other tool.",
            Examples =
            [
                "ingest completion bash > ~/.local/share/bash-completion/completions/ingest",
                "ingest completion zsh > ~/.zfunc/_ingest",
                "ingest completion fish > ~/.config/fish/completions/ingest.fish",
            ],
        };

        ExitCode Run(CommandContext context)
        {
            var scripts = new CompletionScripts([.. CommandList.Create().Select(CommandDescription.Of)]);
            context.Out.WriteLine(
                context.Get(shell) switch
                {
                    "bash" => scripts.Bash(),
                    "zsh" => scripts.Zsh(),
                    _ => scripts.Fish(),
                }
            );
            return ExitCode.Done;
        }
    }
}
