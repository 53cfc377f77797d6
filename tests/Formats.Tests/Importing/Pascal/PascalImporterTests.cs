using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.Pascal;

public sealed class PascalImporterTests
{
    /// <summary>The sizes for Delphi and Turbo Pascal follow from the tables of their language guides.</summary>
    [Theory]
    [InlineData("Delphi", null, 32)]
    [InlineData("DelphiUnicode", null, 40)]
    [InlineData("Delphi", "Win64", 24)]
    [InlineData("Turbo", null, 22)]
    public void Dialect_decides_the_sizes(string dialect, string? abi, int bytes)
    {
        var options = new PascalOptions(Enum.Parse<PascalDialect>(dialect), abi is null ? null : Enum.Parse<Abi>(abi));

        Assert.Equal(
            bytes,
            Import("type R = record i: Integer; c: array[1..3] of Char; e: (A, B); r: Real; x: Extended; end;", options)
                .RecordBytes()
        );
    }

    [Theory]
    [InlineData("R = packed record a: Byte; b: System.Word end;", 3)]
    [InlineData(
        "const N = $10 div 4 + Ord('b') - 98; S = 'text'; T: Byte = 1; type R = record a: "
            + "array[0..N - 1, Boolean] of Byte end;",
        8
    )]
    [InlineData(
        "type K = (A, B, C); R = record a: array[Succ(Low(K))..High(K)] of Word; b: array['a'..'c'] of Byte; "
            + "c: string[SizeOf(Word)] end;",
        10
    )]
    [InlineData("{$A-}{$Z4} type R = record a: Byte; b: (X, Y) end;", 5)]
    [InlineData(
        "{$DEFINE OLD} type R = {$IFDEF OLD}packed{$ENDIF} record a: Byte; "
            + "{$IF Defined(NEW) or (CompilerVersion >= 20.0)}b: Int64{$ELSE}b: Word{$IFEND} end;",
        3
    )]
    [InlineData(
        "type C = class; D = class(C) type X = record a: string end; end; I = interface ['{0}'] end; "
            + "L<T> = class end; P = ^R; R = record a: Word end;",
        2
    )]
    [InlineData(
        "type R = record private const K = 3; var [Volatile] &Type: array[1..K] of Byte deprecated 'x'; "
            + "class var n: Integer; public "
            + "class operator Add(a, b: R): R; static; property Item[i: Byte]: Byte read Get; default; var z: "
            + "Byte; end;",
        4
    )]
    [InlineData(
        "{$H-} type R = record s: string end; implementation {$IF Declared(X)} procedure P; begin end; {$IFEND}",
        256
    )]
    [InlineData("const N = 2; type A = record const N = 7; var y: Byte end; R = record a: array[1..N] of Byte end;", 2)]
    [InlineData(
        "const Sig = 'it''s'; type A = array[3..4] of Byte; R = record s: array[1..Length(Sig)] of Byte; b: "
            + "array[Low(A)..High(A)] of Byte end;",
        6
    )]
    [InlineData(
        "const V = 2; type R = packed record a: Byte; {$IF V >= 2} b: Word; {$ELSE} b: Int64; {$IFEND} end;",
        3
    )]
    [InlineData(
        "type Reference = array[0..MaxInt div 1000000000] of Byte; R = packed record a: Reference; t: "
            + "TSystemTime; s: TTimeStamp end;",
        27
    )]
    public void Record_has_the_size_that_delphi_gives_it(string source, int bytes) =>
        Assert.Equal(bytes, Import(source).RecordBytes());

    [Theory]
    [InlineData("type R = record\n  Name: string;\nend;", "2:3", "Field 'Name' is a managed string")]
    [InlineData("{$mode objfpc}{$H+} type R = record Name: string end;", "1:37", "string[N]")]
    [InlineData("type P = ^R; R = record Next: P end;", "1:25", "is a reference")]
    [InlineData("type R = record Items: array of Byte end;", "1:17", "is a dynamic array")]
    [InlineData("type R = record Items: TArray<Byte> end;", "1:17", "generic type")]
    [InlineData("type TMoney = Int64; R = record a: TMony end;", "1:36", "Did you mean 'TMoney'?")]
    [InlineData("type R = record a: array[1..Max] of Byte end;", "1:29", "The constant 'Max' is not declared")]
    [InlineData("const N = Round(2.5); type R = record a: string[N] end;", "1:17", "not a whole number")]
    [InlineData("type R = record a: Byte; {$IF Declared(X)} b: Byte; {$IFEND} end;", "1:26", "cannot be followed")]
    [InlineData("{$IF Declared(X)}{$A1}{$IFEND} type R = record a: Byte end;", "1:1", "cannot be followed")]
    [InlineData("type R = record a: Byte; {$I more.inc} end;", "1:26", "-I DIR")]
    [InlineData("type R = record a: Byte b: Byte end;", "1:25", "Expected ';'")]
    [InlineData("type R = record a: string[300] end;", "1:27", "1 to 255")]
    [InlineData(
        "{$IF Declared(X)}{$DEFINE N}{$IFEND} type R = record a: Byte; {$IFDEF N} b: Byte; {$ENDIF} end;",
        "1:63",
        "cannot be followed"
    )]
    public void What_has_no_safe_size_is_refused_at_its_place(string source, string place, string words) =>
        Imported.Refuses(() => Import(source), place, words);

    [Fact]
    public void Unnamed_compiler_is_a_warning_if_the_record_depends_on_it()
    {
        Assert.Contains("--dialect", Assert.Single(Import("type R = record a, b: Integer end;").Warnings).Message);
        Assert.Empty(Import("type R = record a: LongInt end;").Warnings);
        Assert.Empty(Import("type R = record a: Integer end;", new PascalOptions(PascalDialect.Delphi)).Warnings);
    }

    [Theory]
    [InlineData("Char of 'a': (x: Byte); 'b', 'c': (y: Byte)", "61 07 63 08", "t=a x=7 y=NULL", "t=c x=NULL y=8")]
    [InlineData(
        "Boolean of True: (x: Byte); False: (y: Byte)",
        "ff 07 00 08",
        "t=true x=7 y=NULL",
        "t=false x=NULL y=8"
    )]
    [InlineData("Byte of 1..3: (x: Byte); 4: ()", "02 07 09 08", "t=2 x=7", "t=9 x=NULL")]
    public void Tag_chooses_the_variant(string variants, string hex, params string[] rows) =>
        Assert.Equal(rows, Import($"type R = packed record case t: {variants} end;").Decode(hex));

    [Fact]
    public void Variant_that_makes_no_sense_is_null_but_a_bad_length_elsewhere_is_a_reject()
    {
        Assert.Equal(
            ["n=255 s=NULL"],
            Import("type R = packed record case Byte of 0: (n: Byte); 1: (s: string[1]) end;").Decode("ff 41")
        );
        Assert.Collection(
            Import("type R = record s: string[1] end;").Decode("01 e9 ff 41"),
            row => Assert.Equal("s=é", row),
            reject => Assert.Contains("at most 1", reject)
        );
    }

    private static ImportedLayout Import(string source, PascalOptions? options = null) =>
        PascalImporter.Import(
            new SourceText("types.pas", source),
            new ImportOptions { Record = "R" },
            options ?? new PascalOptions()
        );
}
