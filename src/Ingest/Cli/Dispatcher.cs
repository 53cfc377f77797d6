using System.CommandLine;
using Ingest.Basics;
using Ingest.Cli.Help;
using Ingest.Commands;
using Ingest.Configuring;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Cli;

/// <summary>Runs one command line to its exit code.</summary>
internal static class Dispatcher
{
    public static async Task<int> RunAsync(string[] arguments, Surroundings surroundings)
    {
        var code = ExitCode.Done;
        try
        {
            try
            {
                code = await DispatchAsync(arguments, surroundings);
            }
            finally
            {
                // Results that were printed before a failure come before its message.
                surroundings.Out.Flush();
            }
        }
        catch (OutputClosedException)
        {
            // The reader, such as head, has all that it wants.
        }
        catch (OperationCanceledException) when (surroundings.IsStopping)
        {
            surroundings.Error.WriteLine("ingest: stopped before it was done.");
            code = ExitCode.Interrupted;
        }
        catch (Exception exception)
        {
            var failure = Failure.Of(exception);
            surroundings.Error.WriteLine(failure.Message);
            code = failure.Code;
        }

        return (int)code;
    }

    /// <exception cref="UsageException">The arguments do not fit the command.</exception>
    public static ParseResult Parse(IngestCommand command, string[] arguments)
    {
        command.Flags.AddToCommand();

        // Without a replacer, a file or a query that starts with @ is not taken for a file of more arguments.
        var configuration = new ParserConfiguration
        {
            ResponseFileTokenReplacer = null,
            EnablePosixBundling = command.TakesJoinedValues,
        };

        // The name goes first, as the parser drops a first argument that ends in it, such as the folder /srv/load.
        var parsed = command.Parse([command.Name, .. SwitchWords.Translate(command, arguments)], configuration);
        UsageMistakes.Check(command, arguments, parsed);
        return parsed;
    }

    private static async Task<ExitCode> DispatchAsync(string[] arguments, Surroundings surroundings)
    {
        var help = new HelpPrinter(surroundings.Out, surroundings.OutTerminal);
        switch (arguments)
        {
            case []:
                new HelpPrinter(surroundings.Error, surroundings.ErrorTerminal).PrintOverview(
                    CommandList.CreateSections()
                );
                return ExitCode.Usage;
            case ["--help" or "-h", ..] or ["help"]:
                help.PrintOverview(CommandList.CreateSections());
                return ExitCode.Done;
            case ["--version" or "version"]:
                surroundings.Out.WriteLine(Product.Version);
                return ExitCode.Done;
            case ["help", var name, ..]:
                help.Print(Find(name));
                return ExitCode.Done;
        }

        var command = Find(arguments[0]);
        var options = arguments.TakeWhile(argument => argument != "--");
        if (options.Any(option => option is "--help" or "-h"))
        {
            help.Print(command);
            return ExitCode.Done;
        }

        return await command.Run(CreateContext(command, arguments[1..], surroundings));
    }

    private static IngestCommand Find(string name)
    {
        var commands = CommandList.Create();
        return Array.Find(commands, known => known.Name == name) ?? throw UsageMistakes.UnknownCommand(name, commands);
    }

    private static CommandContext CreateContext(IngestCommand command, string[] arguments, Surroundings surroundings)
    {
        var parsed = Parse(command, arguments);
        var reader = new ConfigurationReader(command.Flags, parsed, surroundings.Variables, surroundings.Error)
        {
            KeepsMistakes = command.ReportsMistakes,
        };
        var configuration = reader.Read();
        StrayArguments.CheckInputs(command, parsed, configuration);

        var context = new CommandContext(parsed, configuration, surroundings);
        foreach (var contradiction in SwitchWords.FindContradictions(parsed))
        {
            context.Warn(contradiction);
        }

        return context;
    }
}
