using System.Collections;
using System.Text;
using Ingest.Output;

namespace Ingest.Basics;

/// <summary>
/// The streams, variables, signals and clock that a command runs among: those of the process, or those of a test.
/// </summary>
internal sealed class Surroundings : IDisposable
{
    private const int OutputBufferChars = 16 << 10;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private StopSignals? _signals;

    public required TextWriter Out { get; init; }

    /// <summary>It may be written from several threads.</summary>
    public required TextWriter Error { get; init; }

    public required Func<Stream> OpenInput { get; init; }

    public required IReadOnlyDictionary<string, string> Variables { get; init; }

    public required Lazy<CancellationToken> Stopping { get; init; }

    /// <summary>Whether a stop was asked for. Reading this does not start listening for signals.</summary>
    public bool IsStopping => Stopping is { IsValueCreated: true, Value.IsCancellationRequested: true };

    /// <summary>The one clock of the command. Whatever reads the time or waits is handed this.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Null if standard output is not a terminal.</summary>
    public Terminal? OutTerminal { get; init; }

    public Terminal? ErrorTerminal { get; init; }

    /// <summary>Whether somebody is there to answer a question.</summary>
    public bool IsInputTerminal { get; init; }

    public static Surroundings OfProcess()
    {
        var variables = new Dictionary<string, string>();
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            variables[(string)variable.Key] = (string?)variable.Value ?? "";
        }

        var signals = new StopSignals();
        var refusesColour = !string.IsNullOrEmpty(variables.GetValueOrDefault("NO_COLOR"));
        var terminal = new Terminal(HasColour: !refusesColour && variables.GetValueOrDefault("TERM") != "dumb");
        return new Surroundings
        {
            Out = new StreamWriter(StandardStream.OpenOutput(), Utf8, OutputBufferChars)
            {
                AutoFlush = !Console.IsOutputRedirected,
            },
            Error = TextWriter.Synchronized(new StreamWriter(StandardStream.OpenError(), Utf8) { AutoFlush = true }),
            OpenInput = Console.OpenStandardInput,
            Variables = variables,
            Stopping = new(signals.Listen),
            OutTerminal = Console.IsOutputRedirected ? null : terminal,
            ErrorTerminal = Console.IsErrorRedirected ? null : terminal,
            IsInputTerminal = !Console.IsInputRedirected,
            _signals = signals,
        };
    }

    /// <summary>An empty variable counts as unset, as it does in most shell scripts.</summary>
    public string? Variable(string name) => Variables.TryGetValue(name, out var value) && value != "" ? value : null;

    public void Dispose() => _signals?.Dispose();
}
