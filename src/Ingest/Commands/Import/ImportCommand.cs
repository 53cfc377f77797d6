using System.CommandLine;
using Ingest.Formats.Importing;
using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Cobol;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Commands.Import;

internal static class ImportCommand
{
    public static IngestCommand Create()
    {
        var language = ImportLanguages.CreateArgument();
        var file = new Argument<string>("file")
        {
            Description = "A C header, a Pascal unit, a COBOL copybook or a .proto file.",
        };
        var flags = new ImportFlags();
        var command = new IngestCommand(
            "import",
            "Print a layout made from a C struct, a Pascal record, a copybook or a protobuf message.",
            Run
        )
        {
            Arguments = { language, file },
            TakesJoinedValues = true,
            Details =
                "Comments become docs, and padding is written out. "
                + "What cannot be mapped safely, such as a pointer, is an error with its place and a way on.",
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
            var imported = Import(context, flags, ImportLanguages.Named(context.Get(language))!, context.Get(file));
            if (imported.Warnings.Count > 0)
            {
                context.Error.Write(DiagnosticRenderer.Render(imported.Warnings));
            }

            context.Out.Write(imported.Text);
            return ExitCode.Done;
        }
    }

    private static ImportedLayout Import(CommandContext context, ImportFlags flags, string language, string path)
    {
        flags.RefuseOthers(context, language);
        var options = flags.ReadCommon(context);
        var source = options.Sources.Read(path);
        try
        {
            return language switch
            {
                ImportLanguages.C => CImporter.Import(source, options, flags.ReadC(context)),
                ImportLanguages.Pascal => PascalImporter.Import(source, options, flags.ReadPascal(context)),
                ImportLanguages.Cobol => CobolImporter.Import(source, options, flags.ReadCobol(context)),
                _ => ProtoImporter.Import(source, options, flags.ReadFraming(context)),
            };
        }
        catch (Exception error)
            when (error is UsageException or DiagnosticException
                && ImportLanguages.OfFile(path) is { } likely
                && likely != language
            )
        {
            throw new UsageException(
                $"'{path}' cannot be read as {language}. "
                    + $"Going by its name, the command is: ingest import {likely} {path}"
            );
        }
    }
}
