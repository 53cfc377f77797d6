using Ingest.Cli.Completion;
using Ingest.Cli.Help;
using Ingest.Commands;
using Ingest.Commands.Check;
using Ingest.Commands.Import;
using Ingest.Commands.Inspect;
using Ingest.Commands.Layouts;
using Ingest.Commands.Ledger;
using Ingest.Commands.Load;
using Ingest.Commands.Publish;
using Ingest.Commands.Query;
using Ingest.Commands.Run;

namespace Ingest.Cli;

/// <summary>Every command, in the order in which help shows them.</summary>
internal static class CommandList
{
    public static CommandSection[] CreateSections() =>
        [
            new("Load", LoadCommand.Create(), RunCommand.Create(), PublishCommand.Create(), MockKafkaCommand.Create()),
            new(
                "Write a layout",
                ImportCommand.Create(),
                SchemaCommand.Create(),
                CheckCommand.Create(),
                InspectCommand.Create(),
                LayoutsCommand.Create()
            ),
            new(
                "Query and repair",
                SqlCommand.Create(),
                StatusCommand.Create(),
                RejectsCommand.Create(),
                ReplayCommand.Create(),
                ForgetCommand.Create()
            ),
            new("Set up your shell", CompletionCommand.Create(Create)),
        ];

    public static IngestCommand[] Create() => [.. CreateSections().SelectMany(section => section.Commands)];
}
