using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Ingest.Output;
using Microsoft.Extensions.Logging;

namespace Ingest.Telemetry;

internal enum LogFormat
{
    Text,
    Json,
}

internal enum LogThreshold
{
    Debug = LogLevel.Debug,
    Info = LogLevel.Information,
    Warning = LogLevel.Warning,
    Error = LogLevel.Error,
}

/// <summary>
/// Writes each event as one line, to read or as JSON, and keeps any one kind of event from flooding the log.
/// </summary>
internal sealed class LineLogger(
    TextWriter output,
    string? pipeline,
    LogThreshold threshold,
    LogFormat format,
    TimeProvider time
) : ILogger
{
    private static readonly JsonWriterOptions JsonOptions = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly LogLimiter _limiter = new(time);

    public bool IsColoured { get; init; }

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= (LogLevel)threshold && logLevel != LogLevel.None;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (!IsEnabled(logLevel))
        {
            return;
        }

        var message = formatter(state, exception);
        if (_limiter.Admit(eventId, message) is { } suppressed)
        {
            var fields = state as IEnumerable<KeyValuePair<string, object?>> ?? [];
            var entry = new Entry(logLevel, eventId, message, fields, exception, suppressed);
            output.WriteLine(format == LogFormat.Json ? ToJson(entry) : ToText(entry));
        }
    }

    private static (string Name, int Colour) Style(LogLevel level) =>
        level switch
        {
            <= LogLevel.Debug => ("debug", 90),
            LogLevel.Information => ("info", 32),
            LogLevel.Warning => ("warn", 33),
            _ => ("error", 31),
        };

    private string ToText(Entry entry)
    {
        var (level, colour) = Style(entry.Level);
        var now = time.GetLocalNow();
        var line = new StringBuilder(
            IsColoured
                ? $"\e[90m{now:HH:mm:ss} \e[{colour}m{level, -5}\e[0m "
                : $"{now:yyyy-MM-dd HH:mm:ss} {level, -5} "
        );
        if (pipeline is not null)
        {
            line.Append($"{TerminalText.Escape(pipeline)}: ");
        }

        // Further lines are indented, so that a file name cannot pass for an event.
        var text = entry.Exception is null ? entry.Message : $"{entry.Message}\n{entry.Exception}";
        line.Append(TerminalText.EscapeLines(text).Replace("\n", "\n    "));
        if (entry.Suppressed > 0)
        {
            line.Append($" ({entry.Suppressed:N0} more like this were left out.)");
        }

        return line.ToString();
    }

    private string ToJson(Entry entry)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, JsonOptions))
        {
            json.WriteStartObject();
            json.WriteString("time", time.GetUtcNow().UtcDateTime);
            json.WriteString("level", Style(entry.Level).Name);
            WriteField(json, "pipeline", pipeline);
            WriteField(json, "event", entry.Event.Name);
            json.WriteString("message", entry.Message);
            WriteField(json, "suppressed", entry.Suppressed > 0 ? entry.Suppressed : null);
            WriteField(json, "exception", entry.Exception);
            json.WriteStartObject("fields");
            foreach (var (name, value) in entry.Fields.Where(pair => pair.Key != "{OriginalFormat}"))
            {
                WriteField(json, JsonNamingPolicy.SnakeCaseLower.ConvertName(name), value);
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    private static void WriteField(Utf8JsonWriter json, string name, object? value)
    {
        if (value is int or long)
        {
            json.WriteNumber(name, Convert.ToInt64(value));
        }
        else if (value is not null)
        {
            json.WriteString(name, value.ToString());
        }
    }

    private sealed record Entry(
        LogLevel Level,
        EventId Event,
        string Message,
        IEnumerable<KeyValuePair<string, object?>> Fields,
        Exception? Exception,
        long Suppressed
    );
}
