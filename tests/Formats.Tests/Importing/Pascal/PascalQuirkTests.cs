using Ingest.Formats.Importing.Pascal;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.Pascal;

/// <summary>
/// Corners of Pascal that change a record's size. Each size is the one that the named compiler gives.
/// </summary>
public sealed class PascalQuirkTests
{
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
}
