using System.Text;
using Ingest.TestSupport.Kaitai;

namespace Ingest.Tests.Commands.Import;

public sealed class ImportCommandTests
{
    /// <summary>Each uses what makes its importer print expressions, instances or awkward names.</summary>
    private static readonly (string Language, string Source, string Options)[] Definitions =
    [
        (
            "c",
            "enum e { ON, NO = -1 };\n/* Größe: #1 */\nstruct h { int at; };\nstruct r {\n"
                + "\tenum e y, true; int s : 3; union { wchar_t w[2]; long double d; }; char n; short a[];\n};\n",
            "--header h --records-at at --footer-size 4"
        ),
        (
            "pascal",
            "{$mode objfpc}\ntype E = (A, B);\nR = record // Größe\n"
                + "\ts: string[3]; m: set of E; q: set of Char; case t: E of A: (x: Real48); B: (u: string[2]; "
                + "case c: Char of '#': (z: Word))\nend;\n",
            ""
        ),
        (
            "cobol",
            "      * Größe\n       01 R.\n\t05 N PIC 99 COMP-3.\n\t05 A PIC X(4).\n"
                + "\t05 B REDEFINES A PIC 9(4).\n\t05 G.\n\t10 T PIC 9 OCCURS 3 DEPENDING ON N.\n",
            "--rdw be --occurs all"
        ),
        (
            "cobol",
            "      * Größe\n       01 R.\n\t05 T PIC XX OCCURS 2.\n\t05 V.\n\t49 L PIC S9(4) COMP.\n\t49 W PIC X(4).\n",
            "--rdw be --blocked"
        ),
        ("cobol", "      * Größe\n       01 R.\n\t05 A PIC XX.\n       01 S REDEFINES R PIC 99.\n", ""),
        ("cobol", "      * Größe\n       01 R.\n\t05 A PIC Z9,9.\n", "--line-sequential --decimal-point comma"),
        (
            "proto",
            "syntax = \"proto2\";\n// Größe\nmessage R {\n"
                + "\toptional R y = 1; map<int32, E> m = 2; enum E { NULL = 0; }\n}\n"
                + "message Top { optional R r = 1; optional Empty e = 2; }\nmessage Empty {}\n",
            "--framing confluent"
        ),
        (
            "mavlink",
            "<?xml version='1.0' encoding='UTF-8'?>\n<mavlink><messages><message id='1' name='R'>\n"
                + "<field type='char[2]' name='y'>Größe</field><field type='float[2]' name='no'/>\n"
                + "</message></messages></mavlink>\n",
            ""
        ),
    ];

    [Fact]
    public async Task Imported_layouts_are_valid_for_kaitais_compiler()
    {
        await using var ingest = new CommandRunner();
        (string, string, string)[] random =
        [
            ("c", new RandomStructs(1).Header, ""),
            ("pascal", new RandomRecords(1, "delphi").Program, ""),
        ];
        var layouts = new List<string>();
        foreach (var (language, source, options) in Definitions.Concat(random))
        {
            layouts.Add(
                ingest.Folder.Write(
                    $"{layouts.Count}/source.ksy",
                    await ImportAsync(ingest, language, Encoding.UTF8.GetBytes(source), options)
                )
            );
            (await ingest.RunAsync("schema", "--layout", layouts[^1])).Expect(0);
        }

        KaitaiCompiler.Check(layouts);
    }

    [Fact]
    public async Task Sources_as_other_editors_save_them_import_like_clean_ones()
    {
        await using var ingest = new CommandRunner();
        foreach (var (language, source, options) in Definitions)
        {
            var clean = await ImportAsync(ingest, language, Encoding.UTF8.GetBytes(source), options);
            byte[][] variants =
            [
                Encoding.Latin1.GetBytes(source.Replace("\n", "\r\n")),
                Encoding.UTF8.GetBytes($"\uFEFF{source}"),
                Encoding.Unicode.GetBytes($"\uFEFF{source}"),
            ];

            Assert.Contains("Größe", clean);
            await Assert.AllAsync(variants, async variant =>
                Assert.Equal(clean, await ImportAsync(ingest, language, variant, options))
            );
        }
    }

    [Theory]
    [InlineData("struct r {\n  char *name;\n};", "", "log.h:2:9: error: Field 'name' is a pointer")]
    [InlineData(
        "struct a { int x; }; struct b { int x; };",
        "",
        "several structs: a, b. Name the one that repeats with --record NAME."
    )]
    [InlineData("int f(void);", "", "defines no struct")]
    [InlineData("struct r { int x; };", "--abi vax", "--abi takes one of x86-64, i386, arm, arm64, windows, win32")]
    [InlineData("struct r { int x; };", "--rdw be", "does not take --rdw, which is for cobol")]
    [InlineData("struct r { int x; };", "--encoding utf9", "UTF-8")]
    [InlineData("struct r { int x; };", "--count data=x", "flexible array named 'data'")]
    [InlineData("struct h { int x; }; struct r { int x; };", "--header h --header-size 2", "takes 4 bytes")]
    [InlineData("struct h { int x; }; struct r { int x; };", "--header h --records-at y", "no integer field 'y'")]
    public async Task Mistakes_exit_2_and_print_no_layout(string header, string options, string message)
    {
        await using var ingest = new CommandRunner();

        var result = (
            await ingest.RunAsync(["import", "c", ingest.Folder.Write("log.h", header), .. Split(options)])
        ).Expect(2);

        Assert.Contains(message, result.Error);
        Assert.Empty(result.Out);
    }

    [Theory]
    [InlineData("-D", "N=3")]
    [InlineData("-DN=3")]
    [InlineData("--define=N=3")]
    public async Task Macros_are_defined_as_for_a_compiler(params string[] options)
    {
        await using var ingest = new CommandRunner();

        var result = await ingest.RunAsync([
            "import",
            "c",
            ingest.Folder.Write("log.h", "struct r { char a[N]; };"),
            .. options,
        ]);

        Assert.Contains("size: 3", result.Expect(0).Out);
    }

    [Theory]
    [InlineData("C", 0, "")]
    [InlineData("c++", 0, "")]
    [InlineData("pascl", 2, "LANGUAGE is c, pascal, cobol, proto, dbc or mavlink. Did you mean 'pascal'?")]
    [InlineData("types.pas", 2, "The language comes before the file: ingest import pascal types.pas")]
    [InlineData("protobuf", 2, "the command is: ingest import c ")]
    public async Task Language_is_taken_as_people_type_it_or_put_right(string language, int exitCode, string message)
    {
        await using var ingest = new CommandRunner();

        var result = await ingest.RunAsync(
            "import",
            language,
            ingest.Folder.Write("log.h", "#pragma once\nstruct r { char a; };")
        );

        Assert.Contains(message, result.Expect(exitCode).Error);
    }

    private static string[] Split(string options) => options.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static async Task<string> ImportAsync(
        CommandRunner ingest,
        string language,
        byte[] source,
        string options
    ) =>
        (await ingest.RunAsync(["import", language, ingest.Folder.Write("source", source), .. Split(options)]))
            .Expect(0)
            .Out;
}
