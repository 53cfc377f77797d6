namespace Ingest.Commands;

internal static class CommandList
{
    /// <summary>Every command, in the order in which help shows them.</summary>
    public static IngestCommand[] Create() =>
        [
            // Loading
            Load.LoadCommand.Create(),
            RunCommand.Create(),
            PublishCommand.Create(),
            MockKafkaCommand.Create(),
            // Writing a layout
            Import.ImportCommand.Create(),
            SchemaCommand.Create(),
            CheckCommand.Create(),
            Inspect.InspectCommand.Create(),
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
