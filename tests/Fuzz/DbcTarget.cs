using System.Text;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Dbc;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Sinks.Rows;

namespace Ingest.Fuzz;

/// <summary>A DBC file. One that imports must give a valid layout, whose two decoders agree on some frames.</summary>
internal sealed class DbcTarget : FuzzTarget
{
    private const string Frames = """
        meta: {id: log, endian: be, imports: [fuzzed_can]}
        seq: [{id: frames, type: frame, repeat: eos}]
        types:
          frame:
            seq:
              - {id: flagged_id, type: u4}
              - {id: len_body, type: u1}
              - {id: body, size: len_body, type: 'fuzzed_can(flagged_id & 0x1fffffff, flagged_id >= 0x80000000)'}
        """;

    private const string Plain = """
        VERSION ""
        NS_ :
          CM_
        BU_: A B
        BO_ 1 Engine: 12 A
         SG_ Speed : 3|12@0- (0.5,-4e1) [0|0] "km/h" A,B
         SG_ Wide : 4|64@1+ (1,0) [0|0] "" B
         SG_ Real : 1|32@1- (2,1) [0|0] "" B
        CM_ SG_ 1 Speed "Two \"quoted\"
        lines";
        BA_ "SystemSignalLongSymbol" SG_ 1 Wide "Wider";
        VAL_TABLE_ Names -1 "a: b" 0 "";
        VAL_ 1 Speed Names;
        SIG_VALTYPE_ 1 Real : 1;
        """;

    private const string Multiplexed = """
        BO_ 2364540158 Truck: 8 A
         SG_ Top M : 0|2@1+ (1,0) [0|0] "" B
         SG_ Inner m1M : 8|8@1+ (2,1) [0|0] "" B
         SG_ Deep m2 : 16|8@1- (1,0) [0|0] "" B
        BO_ 2364539904 Twin: 8 A
        BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN","J1939PG";
        BA_DEF_DEF_ "VFrameFormat" "J1939PG";
        BA_ "VFrameFormat" BO_ 2364540158 1;
        VAL_ 2364540158 Inner 2 "two" ;
        SG_MUL_VAL_ 2364540158 Deep Inner 2-3, 9-9;
        """;

    private static readonly byte[] Log = Convert.FromHexString(
        string.Concat(
            """
            00000001 0c 000000000000000000000000
            00000001 0c ffffffffffffffffffffffff
            00000001 01 80
            8cf004fe 08 0102830405060708
            98f00403 02 0109
            """.Where(char.IsAsciiHexDigit)
        )
    );

    public override IEnumerable<string> Words =>
        [
            .. "BO_ SG_ CM_ VAL_ VAL_TABLE_ BA_ BA_DEF_ SIG_VALTYPE_ SG_MUL_VAL_ NS_ //".Split(' '),
            .. "ProtocolType J1939 SystemMessageLongSymbol VECTOR__INDEPENDENT_SIG_MSG".Split(' '),
            .. "@0- @1+ |64 |63 m0M 1e308 1E-20 18446744073709551615 -9223372036854775808 not data".Split(' '),
        ];

    public override IEnumerable<byte[]> Seeds() => new[] { Plain, Multiplexed }.Select(Encoding.UTF8.GetBytes);

    public override void Run(byte[] input)
    {
        ImportedLayout imported;
        try
        {
            imported = DbcImporter.Import(SourceText.FromBytes(input, "fuzzed_can.dbc", "file"));
        }
        catch (DiagnosticException mistakes)
        {
            DiagnosticRenderer.Render(mistakes.Diagnostics);
            return;
        }
        catch (UsageException)
        {
            return;
        }

        DiagnosticRenderer.Render(imported.Warnings);
        using var folder = new TempFolder();
        folder.Write("fuzzed_can.ksy", imported.Text);
        var layout = LayoutLoader.Load(folder.Write("log.ksy", Frames));
        var interpreted = TablePlan.Create(layout, Options with { ForcesInterpreter = true });
        CompareDecoders(TablePlan.Create(layout, Options), interpreted, Log);
    }
}
