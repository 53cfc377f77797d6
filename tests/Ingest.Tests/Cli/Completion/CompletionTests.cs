namespace Ingest.Tests.Cli.Completion;

/// <summary>Each script is loaded into its real shell, which is asked what it would offer.</summary>
public sealed class CompletionTests
{
    private const string AskBash = """
        source ./script; read -ra COMP_WORDS <<<"$1"; COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _ingest; printf '%s\n' "${COMPREPLY[@]}"
        """;

    private const string AskFish = "source ./script; complete -C $argv[1] | cut -f 1";

    // Zsh completes only in its line editor, so a second zsh gets the line and a Tab through a pseudo-terminal.
    private const string AskZsh = """
        zmodload zsh/zpty; zpty editor zsh -f
        setup='autoload -U compinit; compinit -uD; source ./script'
        zpty -w editor "$setup"'; ingest() { print -r -- $@[-1] > answer; exit }; print ready$?'
        zpty -r editor seen '*ready0*'; zpty -w editor "$1"$'\t'; zpty -r editor >/dev/null; cat answer
        """;

    [Theory]
    [InlineData("bash", AskBash)]
    [InlineData("fish", AskFish)]
    [InlineData("zsh", AskZsh)]
    public async Task Shell_completes_commands_flags_choices_layouts_and_files(string name, string ask)
    {
        await using var shell = new CommandRunner { Program = name };
        shell.Folder.Write("script", (await CommandRunner.RunOnceAsync("completion", name)).Expect(0).Out);
        shell.Folder.Write("truck.log", "");
        (string Typed, string Completed)[] cases =
        [
            ("ingest insp", "inspect"),
            ("ingest run --wat", "--watch"),
            ("ingest run --decoder int", "interpreter"),
            ("ingest load --layout netf", "netflow5"),
            ("ingest load --layout pcap tru", "truck.log"),
        ];

        foreach (var (typed, completed) in cases)
        {
            var result = await shell.RunProcessAsync(
                name == "fish" ? ["--no-config", "-c", ask, typed] : ["-c", ask, name, typed]
            );
            Assert.Equal([completed], result.Expect(0).Lines);
        }
    }
}
