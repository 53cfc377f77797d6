using System.Text;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Mavlink;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Sinks.Rows;
using static Ingest.TestSupport.MavlinkSamples;

namespace Ingest.Fuzz;

/// <summary>
/// A dialect if it starts like XML, and else a bare stream of the sample dialect. A dialect that imports must give a
/// valid layout, and the two decoders must agree.
/// </summary>
internal sealed class MavlinkTarget : FuzzTarget
{
    private static readonly byte[] Log = Convert.FromHexString(
        Full + ZerosCut + Version1 + SplitCharacter + SignedFar + NearInVersion1 + NearWithNewExtension
    );

    private readonly Plans _sample = PlansOf(Import(Encoding.UTF8.GetBytes(Dialect)));

    public override IEnumerable<string> Words =>
        [
            .. "<extensions/> <description> </description> <wip/> <!DOCTYPE <![CDATA[ ]]> &#x0a; &amp;".Split(' '),
            .. "units= enum= invalid= char [255] [1] array double sender_system not true header u1".Split(' '),
        ];

    public override IEnumerable<byte[]> Seeds() => [Encoding.UTF8.GetBytes(Dialect), Log];

    public override void Run(byte[] input)
    {
        if (input is not [(byte)'<', ..])
        {
            CompareDecoders(_sample.Compiled, _sample.Interpreted, input);
            return;
        }

        // An include would read the files of the machine.
        if (TryImport(input.AsSpan().IndexOf("include"u8) < 0 ? input : []) is { } imported)
        {
            var plans = PlansOf(imported);
            CompareDecoders(plans.Compiled, plans.Interpreted, Log);
        }
    }

    private static ImportedLayout Import(byte[] dialect) =>
        MavlinkImporter.Import(
            SourceText.FromBytes(dialect, "fuzzed.xml", "file"),
            new ImportOptions(),
            MavlinkFraming.Raw
        );

    private static ImportedLayout? TryImport(byte[] dialect)
    {
        try
        {
            return Import(dialect);
        }
        catch (Exception refusal) when (refusal is DiagnosticException or UsageException)
        {
            DiagnosticRenderer.Render((refusal as DiagnosticException)?.Diagnostics ?? []);
            return null;
        }
    }

    private static Plans PlansOf(ImportedLayout imported)
    {
        var layout = LayoutLoader.Parse(imported.Text);
        return new(
            TablePlan.Create(layout, Options),
            TablePlan.Create(layout, Options with { ForcesInterpreter = true })
        );
    }

    private sealed record Plans(TablePlan Compiled, TablePlan Interpreted);
}
