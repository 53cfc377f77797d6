using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Routing;

/// <summary>The log events of a folder whose formats are recognised.</summary>
internal static partial class RoutingLog
{
    [LoggerMessage(EventId = 230, Level = LogLevel.Information, Message = "Recognised {Path} as {Format}.")]
    public static partial void FileRecognised(this ILogger log, string path, string format);

    [LoggerMessage(
        EventId = 231,
        Level = LogLevel.Information,
        Message = "Loading the {Format} files of {Folder} into the schema {Schema}."
    )]
    public static partial void FormatStarted(this ILogger log, string format, string folder, string schema);

    [LoggerMessage(EventId = 232, Level = LogLevel.Warning, Message = "{Warning}")]
    public static partial void FormatWarning(this ILogger log, string warning);
}
