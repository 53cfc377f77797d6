using Ingest.Basics;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Parsers.Diagnostics;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Queries;
using Ingest.Sources.Planning;

namespace Ingest.Commands.Ledger;

/// <summary>Finds the layouts for a command that is given none, in the ledger's notes of what was recognised.</summary>
internal static class RecordedFormats
{
    /// <summary>Runs a command as it is if it has a layout, and else once for each schema that it is about.</summary>
    /// <param name="words">The sources that the user has named, if any.</param>
    public static async Task<ExitCode> RunAsync(
        CommandContext context,
        string[] words,
        Func<CommandContext, string[], Task<ExitCode>> run
    )
    {
        if (context.HasLayout)
        {
            return await run(context, words);
        }

        await using var session = await LedgerSession.OpenAsync(context);
        var targets = await FindTargetsAsync(context, session, words);
        var plans = new FormatPlans(context.Settings);
        plans.CheckSettings(targets.Select(target => target.Format));

        List<ExitCode> outcomes = [];
        foreach (var (schema, format, sources) in targets)
        {
            context.Notify($"The schema {schema} holds {format.Name} files.");
            var plan = plans.Of(format);
            plan.DescribeMisfits().ForEach(context.Warn);
            var settings = plan.Settings.With(LayoutSettings.Layout, format.Name).With(TableSettings.Schema, schema);
            outcomes.Add(await run(context.With(settings), sources));
            await context.Out.FlushAsync();
        }

        return outcomes.Max();
    }

    private static async Task<List<Target>> FindTargetsAsync(
        CommandContext context,
        LedgerSession session,
        string[] words
    )
    {
        if (!session.HasLedger)
        {
            throw LayoutIsMissing(session.NothingLoaded);
        }

        await session.MigrateAsync();
        var layouts = (await session.ReadAsync(SchemaFormats.ListAsync)).ToDictionary();
        List<Target> targets = [];
        foreach (var (schema, sources) in await FindSchemasAsync(session, words))
        {
            var unknown = $"The schema {schema} was not loaded with a recognised format";
            if (KnownFormats.Named(layouts.GetValueOrDefault(schema, "")) is { } format)
            {
                targets.Add(new Target(schema, format, sources));
            }
            else if (words.Length > 0 || session.Schema is not null)
            {
                throw LayoutIsMissing($"{unknown}.");
            }
            else if (schema != Unrecognised.Name)
            {
                context.Notify($"{unknown}, so it is left out. Name its layout with --layout.");
            }
        }

        return targets.Count > 0 ? targets : throw LayoutIsMissing("No files of a recognised format are loaded there.");
    }

    /// <summary>Each schema with the ids of its named sources, or with none if no source is named.</summary>
    private static async Task<IEnumerable<(string Schema, string[] Sources)>> FindSchemasAsync(
        LedgerSession session,
        string[] words
    )
    {
        if (words.Length > 0)
        {
            var sources = await session.FindSourcesAsync(words);
            return sources
                .GroupBy(source => source.Schema, source => $"{source.Id}")
                .Select(ids => (ids.Key, ids.ToArray()));
        }

        var schemas = await session.ReadAsync(
            (connection, token) => SourceQueries.SummariseAsync(connection, session.Schema, token)
        );
        return schemas.Select(schema => (schema.Name, Array.Empty<string>()));
    }

    private static UsageException LayoutIsMissing(string reason) => new($"--layout FILE|NAME is missing. {reason}");

    private sealed record Target(string Schema, KnownFormat Format, string[] Sources);
}
