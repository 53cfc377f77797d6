using System.CommandLine;
using Ingest.Parsers.Importing.C;
using Ingest.Parsers.Importing.Cobol;
using Ingest.Parsers.Importing.Pascal;
using Ingest.Parsers.Importing.Proto;
using Ingest.Parsers.Language;

namespace Ingest.Commands.Import;

internal static class ImportCommand
{
    public static IngestCommand Create()
    {
        var language = new Argument<string>("language") { Description = "c, pascal, cobol or proto." }.AcceptOnlyFromAmong(ImportFlags.C, ImportFlags.Pascal, ImportFlags.Cobol, ImportFlags.Proto);
        var file = new Argument<string>("file") { Description = "A C header, a Pascal unit, a COBOL copybook or a .proto file." };
        var flags = new ImportFlags();
        var command = new IngestCommand("import", "Print a layout made from a C struct, a Pascal record, a copybook or a protobuf message.", Run)
        {
            Arguments = { language, file },
            TakesJoinedValues = true,
            Details = "Comments become docs, and padding is written out. What cannot be mapped safely, such as a pointer, is an error with its place and a way on.",
            Examples =
            [
                "ingest import c log.h --header log_header --record log_entry > log.ksy",
                "ingest import pascal types.pas --header THeader --record TSample > samples.ksy",
                "ingest import cobol customer.cpy --rdw be > customer.ksy",
                "ingest import proto events.proto --record Event > events.ksy",
            ],
        };
        flags.Options.ToList().ForEach(command.Options.Add);
        return command;

        ExitCode Run(CommandContext context)
        {
            flags.RefuseOthers(context, context.Get(language));
            var options = flags.ReadCommon(context);
            var source = SourceText.Read(context.Get(file));
            var imported = context.Get(language) switch
            {
                ImportFlags.C => CImporter.Import(source, options, flags.ReadC(context)),
                ImportFlags.Pascal => PascalImporter.Import(source, options, flags.ReadPascal(context)),
                ImportFlags.Cobol => CobolImporter.Import(source, options, flags.ReadCobol(context)),
                _ => ProtoImporter.Import(source, options, flags.ReadFraming(context)),
            };
            if (imported.Warnings.Count > 0)
            {
                context.Error.Write(DiagnosticRenderer.Render(imported.Warnings));
            }

            context.Out.Write(imported.Text);
            return ExitCode.Done;
        }
    }
}
