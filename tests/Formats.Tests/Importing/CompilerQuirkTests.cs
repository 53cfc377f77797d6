using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Tests.Importing.Cobol;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing;

/// <summary>
/// Corners of the languages that change a record's size. Each size is the one that the named compiler gives.
/// </summary>
public sealed class CompilerQuirkTests
{
    [Theory]
    [InlineData("r.cpp", "struct r { int x; inline static int y; const static int n = 3; char c[n]; };", 8)]
    [InlineData("r.cpp", "struct e {}; struct r { e a[3]; char c; };", 4)]
    [InlineData("r.cpp", "struct r {\n#ifdef __STDC_VERSION__\nint a;\n#endif\nchar c; };", 1)]
    [InlineData(
        "r.h",
        "struct r {\n#if __linux && __x86_64 && __SIZEOF_INT128__ && LLONG_MAX > 1\nint a;\n#endif\nchar c; };",
        8
    )]
    [InlineData(
        "r.h",
        "#define N 2\n#pragma push_macro(\"N\")\n#undef N\n#define N 9\n#pragma pop_macro(\"N\")\n"
            + "struct r { char s[N]; };",
        2
    )]
    [InlineData("r.h", "struct r { char s['\\xff' < 0 ? 2 : 3]; };", 2)]
    public void Gcc_12(string file, string source, int bytes) =>
        Assert.Equal(
            bytes,
            CImporter.Import(new SourceText(file, source), new() { Record = "r" }, new()).RecordBytes()
        );

    [Theory]
    [InlineData("#pragma GCC optimize(\"pack-struct\")\nstruct r { char a; long b; };", "1:22", "is not supported")]
    [InlineData("struct r { char s[sizeof(\"größe\")]; };", "1:26", "compiler's encoding")]
    [InlineData("struct r { [[no_unique_address]] int a; };", "1:14", "is not supported")]
    public void What_depends_on_the_build_is_refused(string source, string place, string words) =>
        Imported.Refuses(() => CImporter.Import(new SourceText("r.h", source), new(), new()), place, words);

    [Theory]
    [InlineData("{$mode objfpc} type R = record a: Byte; { if x { y }\n b: Word; // }\n c: Byte; end;", 2)]
    [InlineData("{$mode objfpc} type R = record a: Byte; (* (* y *) b: Word; *) c: Byte; end;", 2)]
    [InlineData("{$mode delphi} type R = record a: Byte; { if x { y }\n b: Word; // }\n c: Byte; end;", 6)]
    [InlineData("{$mode objfpc}{$macro on}{$define Integer := Int64} type R = record a: Integer; end;", 8)]
    [InlineData("{$mode objfpc}{$modeswitch unicodestrings-} type R = record a: Char; end;", 1)]
    [InlineData("{$mode fpc}{$modeswitch objpas} type R = record a: Integer; end;", 4)]
    [InlineData(
        "{$mode objfpc} type R = record {$ifdef FPC_OBJFPC} a: Int64; {$endif} {$ifdef CPUAMD64} b: Int64; "
            + "{$endif} end;",
        16
    )]
    [InlineData(
        "{$mode delphi} type R = record a: Byte; {$ifdef FPC_DELPHI} b: Byte; {$endif} {$ifdef FPC_OBJFPC} c: Byte; "
            + "{$endif} end;",
        2
    )]
    [InlineData(
        "{$mode objfpc} procedure P; type Word = Int64; begin case 1 of 1: end end; type R = record w: Word end;",
        2
    )]
    [InlineData(
        "{$mode objfpc} const N = 2; procedure P; const N = 9; begin end; type R = record w: "
            + "array[1..N] of Byte end;",
        2
    )]
    [InlineData(
        "{$mode objfpc} procedure P; forward; const N = 2; procedure P; begin end; type R = record w: "
            + "array[1..N] of Byte end;",
        2
    )]
    public void Free_pascal_3_2(string source, int bytes) =>
        Assert.Equal(bytes, PascalImporter.Import(new SourceText("r.pas", source), new(), new()).RecordBytes());

    [Theory]
    [InlineData("01 R. 05 A PIC X. 05 G SYNC. 10 B PIC S9(9) COMP.", 5)]
    [InlineData("01 R SYNC. 05 A PIC X. 05 B PIC S9(9) COMP.", 5)]
    [InlineData("01 R. 05 A PIC X. 05 B PIC 9(9) COMP-X SYNC.", 8)]
    [InlineData("01 R. 05 A PIC S9(7) COMP-X.", 3)]
    [InlineData("01 R. 05 A PIC X(3) COMP-5.", 4)]
    [InlineData("01 R. 05 A PIC X. 05 B PIC X(4). 05 C REDEFINES B PIC S9(9) COMP SYNC.", 5)]
    public void Gnucobol_3_1(string copybook, int bytes) =>
        Assert.Equal(bytes, Copybooks.Import(copybook, options: Copybooks.InAscii).RecordBytes());
}
