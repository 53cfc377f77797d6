using System.Text.RegularExpressions;
using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Cobol;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Importing.Proto;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Formats.Tests.Importing;

/// <summary>
/// Drops, repeats and swaps the words of good sources. Whatever comes of it is an error for the user, or a layout that
/// maps to tables.
/// </summary>
public sealed class DamagedSourceTests
{
    private const int Rounds = 400;

    private static readonly ImportOptions Options = new() { Record = "R" };

    [Fact]
    public void C() =>
        Damage(
            source => CImporter.Import(source, Options, new COptions()),
            """
            #define N(x, ...) (x ## 1 + sizeof(int))
            #pragma pack(push, 2)
            #if defined(N) && 1
            #include <x.h>
            typedef enum e : char { A = 'a', B } e_t; // note
            #endif
            int f(void (*g)(int));
            typedef struct __attribute__((aligned(4))) { e_t k : 3, l; union { char s[N(2)][2]; struct { float x;
            } p[2]; }; short n; int a[]; } R;
            """
        );

    [Fact]
    public void Pascal() =>
        Damage(
            source => PascalImporter.Import(source, Options, new PascalOptions()),
            """
            unit U; {$MODE DELPHI} uses V; const N = 2 * SizeOf(Word); {$IF N > 1} x {$ENDIF}
            type E = (A, B = 3); C = class(D) end; R = packed record s: string[N]; m: set of E;
            g: array[1..N, E] of Char; function F: Byte;
            case t: E of A: (x: Real48); B, 2..1: (u: bitpacked record y: 0..3 end; case c: Char of 'a': (z: Word)) end;
            """
        );

    [Fact]
    public void Cobol() =>
        Damage(
            source => CobolImporter.Import(source, Options, new CobolOptions { Descriptor = DescriptorForm.Be }),
            """
            01 R. *> note
            05 N PIC S9(3) COMP-3. 88 NONE VALUE 0. 05 A PIC X(4). 05 B REDEFINES A.
            10 C PIC 99V9 SIGN LEADING SEPARATE. 05 FILLER PIC Z9.9-.
            05 G OCCURS 1 TO 3 DEPENDING ON N OF R. 10 T COMP-1 SYNC OCCURS 2. 10 U PIC 9(20) COMP.
            01 S. COPY X REPLACING ==A== BY ==B==.
            """
        );

    [Fact]
    public void Proto() =>
        Damage(
            source => ProtoImporter.Import(source, Options, ProtoFraming.Varint),
            """
            syntax = "proto2"; package p; import "x.proto"; // note
            message R { optional E e = 1 [default = B]; map<string, R> m = 2; oneof o { bytes b = 3;
            } optional group G = 4 { required float f = 5 [default = 1.5]; }
            enum E { A = 0; B = 1; } }
            """
        );

    private static void Damage(Func<SourceText, ImportedLayout> import, string source)
    {
        var random = new Random(1);
        import(new SourceText("good", source));
        for (var round = 0; round < Rounds; round++)
        {
            var words = Regex.Matches(source, @"\s*(\w+|\S)").Select(match => match.Value).ToList();
            var at = random.Next(words.Count);
            words[at] = random.Next(3) switch
            {
                0 => "",
                1 => words[at] + words[random.Next(words.Count)],
                _ => words[random.Next(words.Count)],
            };
            var damaged = string.Concat(random.Next(10) == 0 ? words[..at] : words);
            var error = Record.Exception(() => ImportAndMap(import, damaged));
            Assert.True(error is null, $"{damaged}\n{error}");
        }
    }

    private static void ImportAndMap(Func<SourceText, ImportedLayout> import, string source)
    {
        ImportedLayout imported;
        try
        {
            imported = import(new SourceText("damaged", source));
        }
        catch (Exception refusal) when (refusal is DiagnosticException or UsageException)
        {
            return;
        }

        TablePlan.Create(LayoutLoader.Parse(imported.Text), new ReadOptions());
    }
}
