using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Planning;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Routing;

/// <summary>
/// Finds the pipeline for each file when no layout is given, and opens a format's pipeline at its first file. It
/// blocks, and belongs to the thread that reads the files.
/// </summary>
/// <param name="home">Takes the files that cannot be loaded, and shares its stages with the formats.</param>
/// <param name="createLog">Makes the log of a format's pipeline, given its name.</param>
internal sealed class FormatRouter(LoadPipeline home, FormatPlans plans, Func<string, ILogger> createLog)
{
    private readonly InputOptions _input = InputSettings.ToOptions(home.Context.Settings, home.Plan);
    private readonly Dictionary<KnownFormat, Route> _routes = [];
    private volatile PipelineContext[] _contexts = [];

    /// <summary>Of the formats that are open. Any thread may read it.</summary>
    public IReadOnlyList<PipelineContext> Contexts => _contexts;

    /// <summary>Told of each format once its tables are ready.</summary>
    public Action<FormatPlan, PipelineContext>? OnOpened { get; init; }

    /// <summary>A format whose tables cannot be opened is marked as failed, and the others go on.</summary>
    public bool OutlivesFailures { get; init; }

    /// <summary>Recognises the files that are not recognised yet, and opens their pipelines.</summary>
    public List<FileRequest> Admit(IEnumerable<FileRequest> files, CancellationToken cancellation)
    {
        List<FileRequest> admitted = [];
        foreach (var file in files)
        {
            cancellation.ThrowIfCancellationRequested();
            var recognition = file.Recognition ?? Recognition.Of(file, _input);
            var refusal = recognition.Format is { } format ? RouteOf(format, cancellation).Refusal : null;
            admitted.Add(file with { Recognition = recognition with { Refusal = refusal } });
        }

        ForgetEarlierFailures(admitted, cancellation);
        return admitted;
    }

    /// <summary>Null if the format of this admitted file has failed, so that the file must be left alone.</summary>
    public LoadPipeline? PipelineOf(Recognition file) => file.Format is null ? home : _routes[file.Format].Pipeline;

    /// <summary>Whether the other formats could go on after this failure of one.</summary>
    public static bool IsOfOneFormat(Exception failure) =>
        failure is not (OperationCanceledException or LedgerWentBackException);

    private Route RouteOf(KnownFormat format, CancellationToken cancellation)
    {
        if (!_routes.TryGetValue(format, out var route))
        {
            route = Open(plans.Of(format), cancellation);
            _routes[format] = route;
        }

        return route;
    }

    private Route Open(FormatPlan format, CancellationToken cancellation)
    {
        var schema = TableSettings.ToOptions(format.Settings, format.Plan.Layout).Schema;
        var holder = FindNotedHolder(schema, cancellation) ?? FindHolderByTables(schema, format.Format, cancellation);
        if (holder is not null && holder != format.Format.Name)
        {
            return Refuse(format, schema, holder);
        }

        var name = NameOf(format, schema);
        var log = createLog(name);
        var telemetry = home.Context.Telemetry.PartNamed(
            name,
            new FormatPart(format.Format.Name, schema),
            format.Plan.Tables,
            log
        );
        if (telemetry.State == PipelineState.Failed)
        {
            return new Route(Pipeline: null);
        }

        try
        {
            return OpenTables(format, telemetry, log, cancellation);
        }
        catch (Exception failure) when (OutlivesFailures && IsOfOneFormat(failure))
        {
            PipelineFailures.Report(failure, telemetry, log);
            return new Route(Pipeline: null);
        }
    }

    private string? FindNotedHolder(string schema, CancellationToken cancellation) =>
        home.Destination.RunBlocking(
            (connection, token) => SchemaFormats.FindAsync(connection, schema, token),
            cancellation
        );

    /// <summary>A schema that was filled with --layout has no note of its format, but it has the tables.</summary>
    private string? FindHolderByTables(string schema, KnownFormat newcomer, CancellationToken cancellation)
    {
        var made = home.Destination.RunBlocking(
            (connection, token) => SchemaFormats.ListTablesAsync(connection, schema, token),
            cancellation
        );
        return made.Count == 0 ? null : KnownFormats.All.Prepend(newcomer).FirstOrDefault(HasItsTables)?.Name;

        bool HasItsTables(KnownFormat format) =>
            plans.Of(format).Plan.Tables.All(table => table.IsMadeOnDemand || made.Contains(table.Name));
    }

    private Route OpenTables(
        FormatPlan format,
        PipelineTelemetry telemetry,
        ILogger log,
        CancellationToken cancellation
    )
    {
        format.Plan.Prepare();
        var context = PipelineContext
            .OpenAsync(
                format.Settings,
                format.Plan,
                home.Context.Retry,
                telemetry,
                log,
                home.Context.Time,
                cancellation
            )
            .Await();

        // Noted only now, so that a format whose tables are refused does not keep the schema from others.
        var schema = context.Tables.Schema;
        var holder = home.Destination.RunBlocking(
            (connection, token) => SchemaFormats.ClaimAsync(connection, schema, format.Format.Name, token),
            cancellation
        );
        telemetry.Started();
        if (holder != format.Format.Name)
        {
            return Refuse(format, schema, holder);
        }

        _contexts = [.. _contexts, context];
        OnOpened?.Invoke(format, context);
        return new Route(home.ShareStagesWith(context));
    }

    private Route Refuse(FormatPlan format, string schema, string holder) =>
        new(home)
        {
            Refusal =
                $"it is in the {format.Format.Name} format, and the schema {schema} holds {holder} files. "
                + "Load it into another schema: without --schema, each format gets the one of its name",
        };

    /// <summary>A pipeline with no name of its own is called after its schema, as it is with a layout.</summary>
    private string NameOf(FormatPlan format, string schema)
    {
        var homeName = home.Context.Telemetry.Name;
        var needsPrefix = home.Context.Settings.Pipeline is not null || schema == homeName;
        return needsPrefix ? $"{homeName}/{format.Format.Name}" : schema;
    }

    /// <summary>A file may have failed as unrecognised before, and no other schema would replace that note.</summary>
    private void ForgetEarlierFailures(List<FileRequest> files, CancellationToken cancellation)
    {
        var homeSchema = home.Destination.Schema;
        var elsewhere = files.Where(file => PipelineOf(file.Recognition!)?.Destination.Schema != homeSchema);
        Guid[] keys = [.. elsewhere.Select(file => PathKey.Of(homeSchema, file.Name))];
        if (keys.Length > 0)
        {
            home.Destination.RunBlocking(
                (connection, token) => FailedPaths.ForgetAsync(connection, keys, token),
                cancellation
            );
        }
    }

    /// <param name="Pipeline">Null if the format has failed.</param>
    private sealed record Route(LoadPipeline? Pipeline)
    {
        public string? Refusal { get; init; }
    }
}
