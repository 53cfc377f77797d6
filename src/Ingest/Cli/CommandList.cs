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

internal static class CommandList
{
    /// <summary>Every command, in the order in which help shows them.</summary>
    public static IngestCommand[] Create() =>
        [
            // Loading
            LoadCommand.Create(),
            RunCommand.Create(),
            PublishCommand.Create(),
            MockKafkaCommand.Create(),
            // Writing a layout
            ImportCommand.Create(),
            SchemaCommand.Create(),
            CheckCommand.Create(),
            InspectCommand.Create(),
            LayoutsCommand.Create(),
            // Looking at the database, and repairing it
            SqlCommand.Create(),
            StatusCommand.Create(),
            RejectsCommand.Create(),
            ReplayCommand.Create(),
            ForgetCommand.Create(),
            // The shell
            CompletionCommand.Create(),
        ];
}
